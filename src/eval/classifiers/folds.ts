/** Deals the items of each class, in the order given, to the folds in turn. */
export function stratifiedFolds(items: Int32Array, labels: Int32Array, count: number) {
  const byClass = Int32Array.from([...items].sort((a, b) => labels[a] - labels[b]));
  const folds = Math.min(count, items.length);
  return Array.from({ length: folds }, (_, fold) => ({
    kept: byClass.filter((_, position) => position % folds !== fold),
    heldOut: byClass.filter((_, position) => position % folds === fold),
  }));
}
