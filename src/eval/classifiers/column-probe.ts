/** The linear probe for truths that are columns: quantities, or labels that are each yes or no. */
import type { Split } from "../../data/core/split.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { lieOnOneLine, NARROW, standardColumns } from "../column-scaling.js";
import { pickRows, stackRows } from "../dense-rows.js";
import type { ColumnTruth, Fitting } from "./fitting.js";
import { stratifiedFolds } from "./folds.js";
import { LinearModel } from "./linear-model.js";
import { checkEmbeddings } from "./probe.js";

/** A model's outputs for some items, and what is true of them, row by row. */
export interface Judged {
  readonly outputs: DenseMatrix;
  readonly truth: DenseMatrix;
}

export interface ColumnProbe {
  /** For every row: the estimates, or the logits. */
  readonly outputs: DenseMatrix;
  /** The validation items or, without any, the training items under cross-validation. */
  readonly validation: Judged;
}

/** 2^10, 2^8, ..., 2^-10. */
const STRENGTHS = Array.from({ length: 11 }, (_, index) => 2 ** (10 - 2 * index));
const FOLDS = 5;
/** Weak penalties take longest to fit, so the search ends after this many that score worse. */
const PATIENCE = 2;

/** The penalties suit a quantity of deviation 1, whatever its unit. */
function unitOf({ kind, values }: ColumnTruth, train: Int32Array) {
  if (kind === "marks") return { mean: 0, deviation: 1 };
  const known = pickRows(values, train).values.filter((value) => !Number.isNaN(value));
  const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
  const variance = known.reduce((sum, value) => sum + (value - mean) ** 2, 0) / known.length;
  return { mean, deviation: Math.sqrt(variance) || 1 };
}

const mapped = (matrix: DenseMatrix, change: (value: number) => number): DenseMatrix => ({
  ...matrix,
  values: matrix.values.map(change),
});

/**
 * Ridge regression for quantities, and a logistic regression for each column of marks. The penalty
 * is the one of most `quality` on held-out items. No other row of `truth` is read.
 */
export function* columnFitting(
  embeddings: DenseMatrix,
  truth: ColumnTruth,
  { train, validation }: Omit<Split, "test">,
  quality: (judged: Judged) => number,
  strengths: readonly number[] = STRENGTHS,
): Fitting<ColumnProbe> {
  checkEmbeddings(embeddings, truth.values.rows);
  const { rows, columns } = embeddings;
  // A quantity often grows with the length of a row, as with sums over the atoms of a molecule.
  const hasUnitRows =
    truth.kind === "marks" && columns > NARROW && !lieOnOneLine(embeddings, train);
  const inputs = hasUnitRows ? embeddings : standardColumns(embeddings, train, columns ** -0.5);
  const { mean, deviation } = unitOf(truth, train);
  const scaled = { ...truth, values: mapped(truth.values, (value) => (value - mean) / deviation) };
  const modelOf = (items: Int32Array) => new LinearModel(inputs, scaled, items, hasUnitRows);
  const unscaled = (outputs: DenseMatrix) => mapped(outputs, (value) => mean + deviation * value);

  const folds =
    validation.length > 0
      ? [{ kept: train, heldOut: validation }]
      : stratifiedFolds(train, new Int32Array(rows), FOLDS);
  const models = folds.map(({ kept }) => modelOf(kept));
  const expected = stackRows(folds.map(({ heldOut }) => pickRows(truth.values, heldOut)));
  let best: { index: number; score: number; judged: Judged; weights: Float64Array } | undefined;
  let falls = 0;
  for (const [index, strength] of strengths.entries()) {
    for (const model of models) yield* model.fit(strength);
    const outputs = stackRows(models.map((model, k) => model.outputs(folds[k].heldOut)));
    const judged = { outputs: unscaled(outputs), truth: expected };
    const score = quality(judged);
    if (!best || score > best.score) {
      [best, falls] = [{ index, score, judged, weights: models[0].snapshot() }, 0];
    } else if (score < best.score && strength <= 1 && ++falls === PATIENCE) break;
  }

  const { index, judged, weights } = best!;
  const all = new Int32Array(rows).map((_, row) => row);
  if (validation.length > 0) {
    return { outputs: unscaled(models[0].outputs(all, weights)), validation: judged };
  }
  const whole = modelOf(train);
  for (const strength of strengths.slice(0, index + 1)) yield* whole.fit(strength);
  return { outputs: unscaled(whole.outputs(all)), validation: judged };
}
