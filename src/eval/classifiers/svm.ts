/** Cross-validated SVM accuracy, the usual score of embeddings of whole graphs. */
import { HostRandom } from "../../data/core/host-random.js";
import { described } from "../../dsl/checks.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { isClearlyBetter, NARROW, standardColumns } from "../column-scaling.js";
import { linearSvm } from "./linear-svm.js";
import { twoClassAuc } from "../column-metrics.js";
import { meanAndDeviation, positionOfLargest } from "../metrics.js";
import { checkEmbeddings } from "./probe.js";
import { rbfSvm } from "./rbf-svm.js";
import { stratifiedFolds } from "./folds.js";
import type { Classifier } from "./svm-parts.js";

/** The kernel of an SVM. */
export type SvmKernel = "rbf" | "linear";

/** Accuracies are in percent, and are means over the folds. */
export interface SvmResult {
  readonly accuracy: number;
  /** That of the inner folds, at the C that they chose. */
  readonly validationAccuracy: number;
  /** For each labelled item, the class given by the fold that held it out; else -1. */
  readonly predictions: Int32Array;
  /** With the classes 0 and 1 alone, the mean ROC AUC of the folds that hold both. */
  readonly auc?: number;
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
      `${count} labelled items cannot be cross-validated in ${described(folds)} folds. ` +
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

const hits = (predicted: Int32Array, among: Int32Array, labels: Int32Array): number =>
  predicted.filter((label, row) => label === labels[among[row]]).length;

/** The position of the C that the inner folds of `items` like best, and its share of right answers. */
function chooseCost(
  classify: Classifier,
  items: Int32Array,
  labels: Int32Array,
  costs: readonly number[],
) {
  const correct = new Int32Array(costs.length);
  let validated = 0;
  for (const inner of stratifiedFolds(items, labels, INNER_FOLDS)) {
    if (validated >= ENOUGH_VALIDATED) break;
    validated += inner.heldOut.length;
    classify(inner, costs).forEach(({ classes }, k) => {
      correct[k] += hits(classes, inner.heldOut, labels);
    });
  }
  const best = positionOfLargest(correct);
  return { classify, best, validated, share: correct[best] / validated };
}

/**
 * Stratified cross-validation. Within each fold, 5 inner folds choose C from 0.001 to 1000, and
 * for narrow rows also whether to standardise the columns.
 */
export function svmCrossValidation(
  embeddings: DenseMatrix,
  labels: Int32Array,
  options: { kernel?: SvmKernel; folds?: number; seed?: number } = {},
): SvmResult {
  warnUnknown("svmCrossValidation", options, ["kernel", "folds", "seed"]);
  return crossValidate(embeddings, labels, options);
}

/** As `svmCrossValidation`, with C chosen among `costs`, which rise. */
export function crossValidate(
  embeddings: DenseMatrix,
  labels: Int32Array,
  { kernel: kind = "rbf", folds = 10, seed = 0 }: Parameters<typeof svmCrossValidation>[2] & {},
  costs: readonly number[] = COSTS,
): SvmResult {
  checkEmbeddings(embeddings, labels.length);
  checkFolds(labels, folds);
  if (kind !== "rbf" && kind !== "linear") {
    throw new ArcgradError(`There is no SVM kernel ${described(kind)}. Use rbf or linear.`);
  }
  const forms =
    embeddings.columns > NARROW ? [embeddings] : [embeddings, standardColumns(embeddings)];
  const classifiers = forms.map((form) => (kind === "rbf" ? rbfSvm : linearSvm)(form, labels));
  const items = new HostRandom(seed).permutation(labels.length).filter((item) => labels[item] >= 0);

  const predictions = new Int32Array(labels.length).fill(-1);
  const margins = new Float64Array(labels.length);
  const areas: number[] = [];
  let [accuracy, validationAccuracy] = [0, 0];
  for (const outer of stratifiedFolds(items, labels, folds)) {
    const { classify, best, share } = classifiers
      .map((classifier) => chooseCost(classifier, outer.kept, labels, costs))
      .reduce((usual, other) =>
        isClearlyBetter(other.share, usual.share, other.validated) ? other : usual,
      );
    const decided = classify(outer, costs.slice(0, best + 1))[best];
    outer.heldOut.forEach((item, row) => {
      [predictions[item], margins[item]] = [decided.classes[row], decided.margins[row]];
    });
    const area = twoClassAuc(margins, labels, outer.heldOut);
    if (area !== undefined) areas.push(area);
    accuracy += (100 * hits(decided.classes, outer.heldOut, labels)) / outer.heldOut.length / folds;
    validationAccuracy += (100 * share) / folds;
  }
  const isRanked = areas.length > 0 && labels.every((label) => label <= 1);
  const ranking = isRanked && { auc: meanAndDeviation(areas).mean };
  return { accuracy, validationAccuracy, predictions, ...ranking };
}
