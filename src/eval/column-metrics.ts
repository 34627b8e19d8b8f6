/** Scores of quantities and of yes-or-no labels. A truth of NaN is unknown, and counts in none. */
import type { DenseMatrix } from "../graph/graph-data.js";
import { ArcgradError } from "../ir/errors.js";
import { positionOfLargest } from "./metrics.js";
import { rocAuc } from "./ranking.js";

type Numbers = ArrayLike<number>;

const meanOf = (terms: readonly number[]): number =>
  terms.reduce((sum, term) => sum + term) / terms.length;

/** `RMSE` and `MAE` are in the unit of the truth. `R2` is left out where the truth is constant. */
export function regressionErrors(
  estimates: Numbers,
  truth: Numbers,
): { RMSE: number; MAE: number; R2?: number } {
  if (estimates.length !== truth.length) {
    throw new ArcgradError(
      `There are ${estimates.length} estimates for ${truth.length} values. Give one for each.`,
    );
  }
  const known = Array.from(truth, (_, at) => at).filter((at) => !Number.isNaN(truth[at]));
  if (known.length === 0) {
    throw new ArcgradError("The error of no values is undefined. Pass at least one.");
  }
  const errors = known.map((at) => estimates[at] - truth[at]);
  if (!errors.every(Number.isFinite)) {
    throw new ArcgradError("An estimate is not finite. Try a lower learning rate.");
  }
  const squared = meanOf(errors.map((error) => error ** 2));
  const mean = meanOf(known.map((at) => truth[at]));
  const variance = meanOf(known.map((at) => (truth[at] - mean) ** 2));
  return {
    RMSE: Math.sqrt(squared),
    MAE: meanOf(errors.map(Math.abs)),
    ...(variance > 0 && { R2: 1 - squared / variance }),
  };
}

/** The mean ROC AUC of the columns that have both a 1 and a 0, as OGB scores molecules. */
export function meanAuc(scores: DenseMatrix, { rows, columns, values }: DenseMatrix) {
  const areas: number[] = [];
  for (let column = 0; column < columns; column++) {
    const [negative, positive]: number[][] = [[], []];
    for (let at = column; at < rows * columns; at += columns) {
      if (values[at] === 1) positive.push(scores.values[at]);
      else if (values[at] === 0) negative.push(scores.values[at]);
    }
    if (positive.length > 0 && negative.length > 0) areas.push(rocAuc(positive, negative));
  }
  return areas.length > 0 ? meanOf(areas) : undefined;
}

/** In percent. The macro mean is over the columns that have a 1 in the truth or in `marks`. */
export function f1Scores(marks: DenseMatrix, { columns, values }: DenseMatrix) {
  const [hits, totals] = [new Float64Array(columns), new Float64Array(columns)];
  values.forEach((actual, at) => {
    if (Number.isNaN(actual)) return;
    hits[at % columns] += actual * marks.values[at];
    totals[at % columns] += actual + marks.values[at];
  });
  const present = [...totals.keys()].filter((column) => totals[column] > 0);
  if (present.length === 0) return { microF1: 0, macroF1: 0 };
  const meanAmong = (counts: Float64Array) => meanOf(present.map((column) => counts[column]));
  return {
    microF1: (200 * meanAmong(hits)) / meanAmong(totals),
    macroF1: meanOf(present.map((column) => (200 * hits[column]) / totals[column])),
  };
}

/** How scores become marks: those from `threshold` up, and perhaps each row's best in any case. */
export interface MarkingRule {
  readonly threshold: number;
  readonly marksBest: boolean;
}

export function marksOf(scores: DenseMatrix, { threshold, marksBest }: MarkingRule): DenseMatrix {
  const { rows, columns } = scores;
  const values = scores.values.map((score) => Number(score >= threshold));
  for (let start = 0; marksBest && start < rows * columns; start += columns) {
    values[start + positionOfLargest(scores.values.subarray(start, start + columns))] = 1;
  }
  return { rows, columns, values };
}

/** The rule of the best micro-F1 on these rows. If each has a 1, so will each prediction. */
export function bestMarkingRule(scores: DenseMatrix, truth: DenseMatrix): MarkingRule {
  const marksBest = countsOfRows(truth).every((count) => count > 0);
  const certain = marksOf(scores, { threshold: Infinity, marksBest }).values;
  let [hits, total] = [0, 0];
  const open: number[] = [];
  truth.values.forEach((actual, at) => {
    if (Number.isNaN(actual)) return;
    hits += actual * certain[at];
    total += actual + certain[at];
    if (!certain[at]) open.push(at);
  });
  open.sort((a, b) => scores.values[b] - scores.values[a]);
  let best = { threshold: Infinity, share: total > 0 ? hits / total : 0 };
  open.forEach((at, rank) => {
    hits += truth.values[at];
    const [threshold, share] = [scores.values[at], hits / ++total];
    const isTied = scores.values[open[rank + 1]] === threshold;
    if (!isTied && share > best.share) best = { threshold, share };
  });
  return { threshold: best.threshold, marksBest };
}

function countsOfRows({ rows, columns, values }: DenseMatrix): Int32Array {
  const counts = new Int32Array(rows);
  values.forEach((value, at) => (counts[Math.floor(at / columns)] += Number(value === 1)));
  return counts;
}

/** As many of each row's best scores as it truly has labels: DeepWalk's protocol. */
export function marksByTrueCounts(scores: DenseMatrix, truth: DenseMatrix): DenseMatrix {
  const { rows, columns } = scores;
  const values = new Float32Array(rows * columns);
  countsOfRows(truth).forEach((count, row) => {
    const ranked = Array.from({ length: columns }, (_, column) => row * columns + column)
      .filter((at) => !Number.isNaN(truth.values[at]))
      .sort((a, b) => scores.values[b] - scores.values[a]);
    for (const at of ranked.slice(0, count)) values[at] = 1;
  });
  return { rows, columns, values };
}

/** The AUC of `margins`, which speak for class 1 against class 0, unless `items` has only one. */
export function twoClassAuc(margins: Numbers, labels: Int32Array, items: Int32Array) {
  const column = (of: Numbers): DenseMatrix => ({
    rows: items.length,
    columns: 1,
    values: Float32Array.from(items, (item) => of[item]),
  });
  return meanAuc(column(margins), column(labels));
}
