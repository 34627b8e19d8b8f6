import type { DenseMatrix } from "../graph/graph-data.js";
import { ArcgradError } from "../ir/errors.js";

/**
 * The percentage of `subset` (by default, of all labelled items) that is predicted correctly.
 * `predictions` has a class or a row of logits for every item. Ties go to the lowest class.
 */
export function accuracy(
  predictions: Int32Array | DenseMatrix,
  labels: Int32Array,
  subset: Int32Array = labels.map((_, item) => item).filter((item) => labels[item] >= 0),
): number {
  const count = "rows" in predictions ? predictions.rows : predictions.length;
  if (count !== labels.length) {
    throw new ArcgradError(
      `There are ${count} predictions for ${labels.length} labels. Predict one for each item.`,
    );
  }
  if (subset.length === 0) {
    throw new ArcgradError("The accuracy of no items is undefined. Pass at least one.");
  }
  let correct = 0;
  for (const item of subset) {
    if (!(labels[item] >= 0)) {
      throw new ArcgradError(`Item ${item} has no label. Score labelled items only.`);
    }
    const predicted = "rows" in predictions ? bestClass(predictions, item) : predictions[item];
    if (predicted === labels[item]) correct++;
  }
  return (100 * correct) / subset.length;
}

export function bestClass({ columns, values }: DenseMatrix, item: number): number {
  const logits = values.subarray(item * columns, (item + 1) * columns);
  if (logits.some(Number.isNaN)) {
    throw new ArcgradError(`The logits of item ${item} hold NaN. Try a lower learning rate.`);
  }
  return positionOfLargest(logits);
}

/** For two columns of logits, how far each row's second is above its first. */
export const marginsOf = ({ rows, values }: DenseMatrix): Float32Array =>
  new Float32Array(rows).map((_, row) => values[2 * row + 1] - values[2 * row]);

/** The first position, if several tie. */
export function positionOfLargest(values: ArrayLike<number>): number {
  let best = 0;
  for (let position = 1; position < values.length; position++) {
    if (values[position] > values[best]) best = position;
  }
  return best;
}

/** The standard deviation divides by the count, as numpy.std does, so it is 0 for one value. */
export function meanAndDeviation(values: readonly number[]): { mean: number; deviation: number } {
  if (values.length === 0) {
    throw new ArcgradError("The mean of no values is undefined. Pass at least one.");
  }
  const average = (terms: readonly number[]) =>
    terms.reduce((sum, term) => sum + term) / terms.length;
  const mean = average(values);
  return { mean, deviation: Math.sqrt(average(values.map((value) => (value - mean) ** 2))) };
}

/** The mean F1 of the classes that occur among the labels or predictions of `subset`, in percent. */
export function macroF1(predictions: Int32Array, labels: Int32Array, subset: Int32Array): number {
  const classes = new Set([...subset].flatMap((item) => [labels[item], predictions[item]]));
  const scores = [...classes].map((label) => {
    const actual = subset.filter((item) => labels[item] === label);
    const predicted = subset.filter((item) => predictions[item] === label);
    const both = actual.filter((item) => predictions[item] === label);
    return (200 * both.length) / (actual.length + predicted.length);
  });
  return meanAndDeviation(scores).mean;
}
