/** Cross-validated SVM accuracy, the usual score of embeddings of whole graphs. */
import { HostRandom } from "../../data/core/host-random.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { linearSvm } from "./linear-svm.js";
import { positionOfLargest } from "../metrics.js";
import { checkEmbeddings } from "./probe.js";
import { rbfSvm } from "./rbf-svm.js";
import { stratifiedFolds } from "../splits.js";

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
  const classify = (kind === "rbf" ? rbfSvm : linearSvm)(embeddings, labels);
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
      classify(inner, COSTS).forEach((predicted, k) => {
        correct[k] += hits(predicted, inner.heldOut);
      });
    }
    const best = positionOfLargest(correct);
    const predicted = classify(outer, COSTS.slice(0, best + 1))[best];
    outer.heldOut.forEach((item, row) => (predictions[item] = predicted[row]));
    accuracy += (100 * hits(predicted, outer.heldOut)) / outer.heldOut.length / folds;
    validationAccuracy += (100 * correct[best]) / validated / folds;
  }
  return { accuracy, validationAccuracy, predictions };
}
