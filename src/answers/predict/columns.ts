/** Quantities by ridge regression, and several labels an item by a logistic regression for each. */
import { columnFitting, type Judged } from "../../eval/classifiers/column-probe.js";
import type { ColumnTruth } from "../../eval/classifiers/fitting.js";
import { bestMarkingRule, f1Scores, marksOf, regressionErrors } from "../../eval/column-metrics.js";
import { stackRows, zeroRows } from "../../eval/dense-rows.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { counting } from "../../train/tasks/batches.js";
import type { AnswerSettings } from "../answer.js";
import { MOST_VALIDATED, withFitter } from "./fitter.js";

/** The rows to learn from, in random order, what is true of them, and the rows to predict. */
export interface Exercise {
  readonly fitted: DenseMatrix;
  readonly truth: DenseMatrix;
  readonly wanted: DenseMatrix;
}

/** With many rows, a part of them validates in place of folds. */
async function solve(
  { fitted, truth, wanted }: Exercise,
  kind: ColumnTruth["kind"],
  quality: (judged: Judged) => number,
  settings: AnswerSettings,
) {
  const items = counting(fitted.rows);
  const validated = fitted.rows > 2 * MOST_VALIDATED ? MOST_VALIDATED : 0;
  const split = { validation: items.subarray(0, validated), train: items.subarray(validated) };
  const values = stackRows([truth, zeroRows(wanted.rows, truth.columns)]);
  const fitting = columnFitting(stackRows([fitted, wanted]), { kind, values }, split, quality);
  const work = fitted.values.length * truth.columns;
  const { outputs, validation } = await withFitter(work, settings, (run) => run(fitting));
  const rest = outputs.values.subarray(truth.values.length);
  return { outputs: { ...outputs, rows: wanted.rows, values: rest }, validation };
}

/** Every row gets the mean of each column. */
function constantGuess(truth: DenseMatrix): Judged {
  const { columns, values } = truth;
  const means = Array.from({ length: columns }, (_, column) => {
    const known = values.filter((value, at) => at % columns === column && !Number.isNaN(value));
    return known.reduce((sum, value) => sum + value, 0) / (known.length || 1);
  });
  return { outputs: { ...truth, values: values.map((_, at) => means[at % columns]) }, truth };
}

const rmse = ({ outputs, truth }: Judged): number =>
  regressionErrors(outputs.values, truth.values).RMSE;

/** `score` is the held-out RMSE, and `baseline` that of the mean. */
export async function fitValues(exercise: Exercise, settings: AnswerSettings) {
  const quality = (judged: Judged) => -rmse(judged);
  const { outputs, validation } = await solve(exercise, "quantities", quality, settings);
  const baseline = rmse(constantGuess(validation.truth));
  return { estimates: outputs.values, score: rmse(validation), baseline };
}

const microF1 = ({ outputs, truth }: Judged): number =>
  f1Scores(marksOf(outputs, bestMarkingRule(outputs, truth)), truth).microF1;

/** `score` is the held-out micro-F1, and `baseline` that of giving all the commonest labels. */
export async function fitLabelSets(exercise: Exercise, settings: AnswerSettings) {
  const { outputs, validation } = await solve(exercise, "marks", microF1, settings);
  const marks = marksOf(outputs, bestMarkingRule(validation.outputs, validation.truth));
  const baseline = microF1(constantGuess(validation.truth));
  return { logits: outputs.values, marks: marks.values, score: microF1(validation), baseline };
}
