import type { Split } from "../../data/core/split.js";
import { type DenseMatrix, isSparse } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { isClearlyBetter, lieOnOneLine, NARROW, standardColumns } from "../column-scaling.js";
import { fitOnHost, type Fitting } from "./fitting.js";
import { LinearModel } from "./linear-model.js";
import { accuracy, marginsOf, positionOfLargest } from "../metrics.js";
import { stratifiedFolds } from "./folds.js";

export interface ProbeResult {
  /** On the test items, in percent. */
  readonly accuracy: number;
  /** On the validation items or, without any, cross-validated on the training items. */
  readonly validationAccuracy: number;
  /** The weight of the L2 penalty that scored best: 1 / C in scikit-learn's terms. */
  readonly strength: number;
}

/** 2^10, 2^8, ..., 2^-10. Strong penalties come first: they fit fastest, and they win ties. */
const STRENGTHS = Array.from({ length: 11 }, (_, index) => 2 ** (10 - 2 * index));
const FOLDS = 5;

/** A fitted probe. Its logits are `normalize(embedding) × weights + bias`. */
export interface Probe extends Omit<ProbeResult, "accuracy"> {
  /** One row for each column of the embeddings, and one column for each class. */
  readonly weights: DenseMatrix;
  readonly bias: Float32Array;
  /** The class of every row. */
  readonly predictions: Int32Array;
}

interface Fitted extends Probe {
  /** With two classes, the logit of the second less that of the first, for every row. */
  readonly margins?: Float32Array;
}

/** Fits a linear classifier to frozen embeddings. Test labels only score the chosen one. */
export function linearProbe(
  embeddings: DenseMatrix,
  labels: Int32Array,
  classes: number,
  split: Split,
): ProbeResult {
  checkEmbeddings(embeddings, labels.length);
  checkSplit(split, labels, classes);
  const { predictions, validationAccuracy, strength } = fitOnHost(
    bestProbeFitting(embeddings, labels, classes, split),
  );
  return { accuracy: accuracy(predictions, labels, split.test), validationAccuracy, strength };
}

/** The classifier of `linearProbe` on unit rows. It reads training and validation labels only. */
export function fitProbe(
  embeddings: DenseMatrix,
  labels: Int32Array,
  classes: number,
  split: Omit<Split, "test">,
): Probe {
  return fitOnHost(probeFitting(embeddings, labels, classes, split));
}

/**
 * Unit rows erase a single column, and much of a few. Where that may happen, standardised columns
 * are tried too, and are taken if they validate clearly better.
 */
export function* bestProbeFitting(
  embeddings: DenseMatrix,
  labels: Int32Array,
  classes: number,
  split: Omit<Split, "test">,
): Fitting<Omit<Fitted, "weights" | "bias">> {
  const byRows = yield* probeFitting(embeddings, labels, classes, split);
  const { columns } = embeddings;
  if (columns > NARROW && !lieOnOneLine(embeddings, split.train)) return byRows;

  // At this size the rows are about 1 long, so the same strengths suit them.
  const standard = standardColumns(embeddings, split.train, 1 / Math.sqrt(columns));
  const byColumns = yield* probeFitting(standard, labels, classes, split, { scalesRows: false });
  const [tried, usual] = [byColumns, byRows].map((probe) => probe.validationAccuracy / 100);
  const validated = split.validation.length || split.train.length;
  return isClearlyBetter(tried, usual, validated) ? byColumns : byRows;
}

export function* probeFitting(
  embeddings: DenseMatrix,
  labels: Int32Array,
  classes: number,
  split: Omit<Split, "test">,
  { scalesRows = true, strengths = STRENGTHS } = {},
): Fitting<Fitted> {
  checkEmbeddings(embeddings, labels.length);
  checkSplit({ train: split.train, validation: split.validation }, labels, classes);
  const modelOf = (train: Int32Array) =>
    new LinearModel(embeddings, { kind: "classes", labels, classes }, train, scalesRows);
  const countCorrect = (model: LinearModel, items: Int32Array) =>
    model.predict(items).filter((predicted, row) => predicted === labels[items[row]]).length;

  const model = modelOf(split.train);
  const snapshots: Float64Array[] = [];
  const correct = new Int32Array(strengths.length);
  if (split.validation.length > 0) {
    for (const [index, strength] of strengths.entries()) {
      yield* model.fit(strength);
      snapshots[index] = model.snapshot();
      correct[index] = countCorrect(model, split.validation);
    }
  } else {
    for (const { kept, heldOut } of stratifiedFolds(split.train.toSorted(), labels, FOLDS)) {
      const foldModel = modelOf(kept);
      for (const [index, strength] of strengths.entries()) {
        yield* foldModel.fit(strength);
        correct[index] += countCorrect(foldModel, heldOut);
      }
    }
    for (const strength of strengths.slice(0, positionOfLargest(correct) + 1)) {
      yield* model.fit(strength);
      snapshots.push(model.snapshot());
    }
  }

  const best = positionOfLargest(correct);
  const all = labels.map((_, item) => item);
  return {
    ...model.coefficients(snapshots[best]),
    predictions: model.predict(all, snapshots[best]),
    ...(classes === 2 && { margins: marginsOf(model.outputs(all, snapshots[best])) }),
    validationAccuracy: (100 * correct[best]) / (split.validation.length || split.train.length),
    strength: strengths[best],
  };
}

export function checkEmbeddings(embeddings: DenseMatrix, labelled = embeddings.rows): void {
  const { rows, columns, values } = embeddings;
  if (isSparse(embeddings) || values.length !== rows * columns) {
    throw new ArcgradError(
      `The probe needs a dense matrix. Pass all ${rows} x ${columns} values, row by row.`,
    );
  }
  if (rows !== labelled) {
    throw new ArcgradError(
      `The probe got ${rows} embeddings for ${labelled} labels. ` +
        "Pass one row for each node, or for each graph if the labels belong to graphs.",
    );
  }
  for (let place = 0; place < values.length; place++) {
    if (Number.isFinite(values[place])) continue;
    throw new ArcgradError(
      `Row ${Math.floor(place / columns)} of the embeddings holds ${values[place]}. ` +
        "Training has probably diverged: try a lower learning rate.",
    );
  }
}

function checkSplit(
  split: Omit<Split, "test"> & Partial<Split>,
  labels: Int32Array,
  classes: number,
): void {
  const { train, validation, test } = split;
  if (train.length < (validation.length > 0 ? 1 : 2) || test?.length === 0) {
    throw new ArcgradError(
      `The probe cannot work with ${train.length} training, ${validation.length} validation ` +
        `and ${test?.length ?? "any"} test items. Choose a split with more of them.`,
    );
  }
  const seen = new Uint8Array(labels.length);
  for (const part of [train, validation, test ?? []]) {
    for (const item of part) {
      if (!(labels[item] >= 0 && labels[item] < classes)) {
        throw new ArcgradError(
          `Item ${item} of the split has no label from 0 to ${classes - 1}. Leave it out.`,
        );
      }
      if (seen[item]++) {
        throw new ArcgradError(`Item ${item} is in the split twice. Keep the parts disjoint.`);
      }
    }
  }
}
