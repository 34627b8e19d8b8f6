/** Cross-validated SVM accuracy, the usual score of embeddings of whole graphs. */
import { HostRandom } from "../data/host-random.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { ArcgradError } from "../ir/errors.js";
import { multiplyByTransposed } from "./host-product.js";
import { dot } from "./lbfgs.js";
import { positionOfLargest } from "./metrics.js";
import { checkEmbeddings } from "./probe.js";
import { BinarySvm, type KernelMatrix } from "./smo.js";
import { stratifiedFolds } from "./splits.js";

/** The kernel of an SVM. */
export type SvmKernel = "rbf" | "linear";

/** Accuracies are in percent, and are means over the folds. */
export interface SvmResult {
  readonly accuracy: number;
  /** That of the inner folds, at the C that they chose. */
  readonly validationAccuracy: number;
  /** For each labelled item, the class given by the fold that held it out; else -1. */
  readonly predictions: Int32Array;
}

const COSTS = [1e-3, 1e-2, 1e-1, 1, 10, 100, 1000];
const INNER_FOLDS = 5;
/** Once this many items have had their say on C, further inner folds are skipped. */
const ENOUGH_VALIDATED = 700;
/** The kernel matrix of this many items takes 1 GiB. */
const MOST_ITEMS = 16_384;
const BLOCK_ROWS = 64;

/**
 * RBF has scikit-learn's γ = 1 / (width × variance of all values). The linear kernel is that of the
 * centred rows over their mean squared length, so one range of C suits embeddings of any scale.
 */
export function kernelMatrix(
  { rows, columns, values }: DenseMatrix,
  kind: SvmKernel,
): KernelMatrix {
  const means = new Float64Array(columns);
  values.forEach((value, at) => (means[at % columns] += value / rows));
  const centred = Float64Array.from(values, (value, at) => value - means[at % columns]);
  const rowsOf = (from: number, to: number) => centred.subarray(from * columns, to * columns);
  const squares = Float64Array.from({ length: rows }, (_, k) =>
    dot(rowsOf(k, k + 1), rowsOf(k, k + 1)),
  );
  const withinColumns = dot(centred, centred) / rows;
  const mean = means.reduce((sum, each) => sum + each, 0) / columns;
  const betweenColumns = means.reduce((sum, each) => sum + (each - mean) ** 2, 0);
  const scale = 1 / ((kind === "rbf" ? withinColumns + betweenColumns : withinColumns) || 1);

  const kernel = new Float32Array(rows * rows);
  const products = new Float64Array(BLOCK_ROWS * rows);
  for (let start = 0; start < rows; start += BLOCK_ROWS) {
    const end = Math.min(start + BLOCK_ROWS, rows);
    multiplyByTransposed(rowsOf(start, end), rowsOf(0, end), columns, products);
    for (let i = start; i < end; i++) {
      for (let j = 0; j <= i; j++) {
        const product = products[(i - start) * end + j];
        kernel[i * rows + j] = kernel[j * rows + i] =
          kind === "rbf"
            ? Math.exp(scale * (2 * product - squares[i] - squares[j]))
            : scale * product;
      }
    }
  }
  return { size: rows, values: kernel };
}

/** The classes of `test` at each C in turn, by a vote of one SVM for each pair of classes. */
export function svmPredictions(
  kernel: KernelMatrix,
  labels: Int32Array,
  { kept: train, heldOut: test }: { kept: Int32Array; heldOut: Int32Array },
  costs: readonly number[],
): Int32Array[] {
  const classes = [...new Set(train.map((item) => labels[item]).sort())];
  const votes = costs.map(() => Array.from(test, () => new Int32Array(classes.length)));
  for (let a = 0; a < classes.length; a++) {
    for (let b = a + 1; b < classes.length; b++) {
      const items = train
        .filter((k) => labels[k] === classes[a] || labels[k] === classes[b])
        .sort();
      const signs = items.map((item) => (labels[item] === classes[a] ? 1 : -1));
      const machine = new BinarySvm(kernel, items, signs);
      costs.forEach((cost, k) => {
        machine.fit(cost);
        machine.decide(test).forEach((value, row) => votes[k][row][value > 0 ? a : b]++);
      });
    }
  }
  return votes.map((rows) => Int32Array.from(rows, (row) => classes[positionOfLargest(row)]));
}

export function checkFolds(labels: Int32Array, folds: number): void {
  const count = labels.filter((label) => label >= 0).length;
  if (!Number.isInteger(folds) || folds < 2 || count < Math.max(folds, 4)) {
    throw new ArcgradError(
      `${count} labelled items cannot be cross-validated in ${folds} folds. ` +
        "It takes 2 folds or more, an item for each, and at least 4 items.",
    );
  }
  if (labels.length > MOST_ITEMS) {
    throw new ArcgradError(
      `The SVM takes at most ${MOST_ITEMS} items, but there are ${labels.length}. ` +
        "Use a split such as 80/10/10, which is scored by the linear probe.",
    );
  }
}

/** Stratified cross-validation. Within each fold, 5 inner folds choose C from 0.001 to 1000. */
export function svmCrossValidation(
  embeddings: DenseMatrix,
  labels: Int32Array,
  {
    kernel: kind = "rbf",
    folds = 10,
    seed = 0,
  }: { kernel?: SvmKernel; folds?: number; seed?: number } = {},
): SvmResult {
  checkEmbeddings(embeddings, labels);
  checkFolds(labels, folds);
  if (kind !== "rbf" && kind !== "linear") {
    throw new ArcgradError(`There is no SVM kernel "${kind}". Use rbf or linear.`);
  }
  const kernel = kernelMatrix(embeddings, kind);
  const items = new HostRandom(seed).permutation(labels.length).filter((item) => labels[item] >= 0);
  const hits = (predicted: Int32Array, among: Int32Array): number =>
    predicted.filter((label, row) => label === labels[among[row]]).length;

  const predictions = new Int32Array(labels.length).fill(-1);
  let [accuracy, validationAccuracy] = [0, 0];
  for (const outer of stratifiedFolds(items, labels, folds)) {
    const correct = new Int32Array(COSTS.length);
    let validated = 0;
    for (const inner of stratifiedFolds(outer.kept, labels, INNER_FOLDS)) {
      if (validated >= ENOUGH_VALIDATED) break;
      validated += inner.heldOut.length;
      svmPredictions(kernel, labels, inner, COSTS).forEach((predicted, k) => {
        correct[k] += hits(predicted, inner.heldOut);
      });
    }
    const best = positionOfLargest(correct);
    const predicted = svmPredictions(kernel, labels, outer, COSTS.slice(0, best + 1))[best];
    outer.heldOut.forEach((item, row) => (predictions[item] = predicted[row]));
    accuracy += (100 * hits(predicted, outer.heldOut)) / outer.heldOut.length / folds;
    validationAccuracy += (100 * correct[best]) / validated / folds;
  }
  return { accuracy, validationAccuracy, predictions };
}
