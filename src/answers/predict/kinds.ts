/** The rows and the verdict of a prediction, for each kind of label. */
import {
  isClearlyBetter,
  lieOnOneLine,
  NARROW,
  standardColumns,
} from "../../eval/column-scaling.js";
import { stackRows } from "../../eval/dense-rows.js";
import { positionOfLargest } from "../../eval/metrics.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { counting } from "../../train/tasks/batches.js";
import { type AnswerSettings, lazyRows, significant } from "../answer.js";
import { pickRows, scaleToUnitRows } from "../vectors.js";
import { fitClasses } from "./classes.js";
import { fitLabelSets, fitValues } from "./columns.js";
import type { Known } from "./known.js";

interface Question {
  /** The rows `used` of the known ones. */
  readonly fitted: DenseMatrix;
  readonly used: Int32Array;
  /** The rows to predict, and their ids. */
  readonly others: DenseMatrix;
  readonly ids: readonly string[];
  readonly settings: AnswerSettings;
}

type KnownAs<Member extends string> = Extract<Known, Record<Member, unknown>>;

const MANY_CLASSES = 20;
const MOST_CLASSES = 1000;

const oneDecimal = (value: number): number => Number(value.toFixed(1));

/** Scales the rows to learn from and those to predict alike, to a length of about 1. */
function scaled(fitted: DenseMatrix, wanted: DenseMatrix): DenseMatrix[] {
  const { columns } = fitted;
  if (columns > NARROW && !lieOnOneLine(fitted)) {
    for (const matrix of [fitted, wanted]) scaleToUnitRows(matrix);
    return [fitted, wanted];
  }
  const both = stackRows([fitted, wanted]);
  const standard = standardColumns(both, counting(fitted.rows), 1 / Math.sqrt(columns)).values;
  return [
    { ...fitted, values: standard.subarray(0, fitted.values.length) },
    { ...wanted, values: standard.subarray(fitted.values.length) },
  ];
}

function checkClasses(names: readonly string[], labels: Int32Array, warnings: string[]): void {
  const classes = new Set(labels).size;
  const areNumbers = names.every((name) => Number.isFinite(Number(name)));
  const hint = areNumbers ? "If they are quantities, add --numeric." : "Check --label-column.";
  if (classes < 2)
    throw new ArcgradError("All labels are the same. Label some of another class too.");
  if (classes > MOST_CLASSES)
    throw new ArcgradError(`The labels make ${classes} classes, which is too many. ${hint}`);
  if (classes > MANY_CLASSES && (areNumbers || 2 * classes > labels.length)) {
    warnings.push(`The ${labels.length} labels were taken as ${classes} classes. ${hint}`);
  }
}

export async function predictClasses(
  { used, ids, settings, ...rowsOf }: Question,
  { labels: known, classNames }: KnownAs<"labels">,
  warnings: string[],
) {
  const labels = used.map((row) => known[row]);
  checkClasses(classNames, labels, warnings);
  const [fitted, others] = scaled(rowsOf.fitted, rowsOf.others);
  const { classify, accuracy, majority } = await fitClasses(
    fitted,
    labels,
    classNames.length,
    settings,
  );
  const [score, baseline] = [accuracy, majority].map((share) => oneDecimal(100 * share));
  const rows = lazyRows(ids.length, (k) => {
    const chances = classify(others, k);
    const label = positionOfLargest(chances);
    return { id: ids[k], label: classNames[label], probability: significant(chances[label]) };
  });
  return {
    kind: "classes",
    metric: { name: "accuracy", score, baseline },
    rows,
    verdict: `the cross-validated accuracy is ${score}%. Guessing the largest class gives ${baseline}%.`,
    isUseful: isClearlyBetter(accuracy, majority, labels.length),
  } as const;
}

export async function predictValues(
  { fitted, used, others, ids, settings }: Question,
  { targets }: KnownAs<"targets">,
) {
  const truth = pickRows({ rows: targets.length, columns: 1, values: targets }, used);
  const { estimates, ...errors } = await fitValues({ fitted, truth, wanted: others }, settings);
  const [score, baseline] = [errors.score, errors.baseline].map((e) => Number(e.toPrecision(4)));
  return {
    kind: "values",
    metric: { name: "RMSE", score, baseline },
    rows: lazyRows(ids.length, (k) => ({ id: ids[k], value: significant(estimates[k]) })),
    verdict: `the cross-validated RMSE is ${score}. Guessing the mean gives ${baseline}.`,
    isUseful: score <= 0.98 * baseline,
  } as const;
}

export async function predictSets(
  { fitted, used, others, ids, settings }: Question,
  { marks: known, names }: KnownAs<"marks">,
) {
  const exercise = { fitted, truth: pickRows(known, used), wanted: others };
  const { logits, marks, ...scores } = await fitLabelSets(exercise, settings);
  const [score, baseline] = [scores.score, scores.baseline].map(oneDecimal);
  const cells = counting(marks.length).filter((at) => marks[at] === 1);
  const rows = lazyRows(cells.length, (k) => ({
    id: ids[Math.floor(cells[k] / names.length)],
    label: names[cells[k] % names.length],
    probability: significant(1 / (1 + Math.exp(-logits[cells[k]]))),
  }));
  return {
    kind: "classes",
    metric: { name: "microF1", score, baseline },
    rows,
    verdict: `the cross-validated micro-F1 is ${score}%. Guessing the commonest labels gives ${baseline}%.`,
    isUseful: isClearlyBetter(score / 100, baseline / 100, used.length),
  } as const;
}
