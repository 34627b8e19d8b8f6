import { HostRandom } from "../data/core/host-random.js";
import { kindOf } from "../data/kinds/kinds.js";
import { requireKnown } from "../dsl/checks.js";
import { isClearlyBetter, lieOnOneLine, NARROW, standardColumns } from "../eval/column-scaling.js";
import { positionOfLargest } from "../eval/metrics.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { ArcgradError } from "../ir/errors.js";
import type { SavedRun } from "../runs/read-run.js";
import { counting } from "../train/tasks/batches.js";
import {
  type Answer,
  ANSWER_SETTINGS,
  type AnswerSettings,
  lazyRows,
  significant,
} from "./answer.js";
import { fitClasses } from "./predict/classes.js";
import { asValues, isKnown, type Known, knownIn, knownInFile } from "./predict/known.js";
import { FOLDS } from "./predict/validation.js";
import { fitValues } from "./predict/values.js";
import { storedEmbeddings } from "./stored-embeddings.js";
import { ownData, type Subject, subjectOf } from "./subject.js";
import { pickRows, scaleToUnitRows } from "./vectors.js";

/** What `predict` takes. */
export interface PredictSettings extends AnswerSettings {
  /** The path of a table of ids and labels, to use in place of the data's own. */
  readonly labels?: string;
  /** Takes labels that are whole numbers as values, and not as classes. */
  readonly numeric?: boolean;
}

/** What `predict` gives: classes with their probabilities, or values for a numeric target. */
export type Prediction = {
  /** Cross-validated on the labelled rows. The baseline guesses the largest class, or the mean. */
  readonly metric: {
    readonly name: "accuracy" | "RMSE";
    readonly score: number;
    readonly baseline: number;
  };
} & (
  | ({ readonly kind: "classes" } & Answer<{ id: string; label: string; probability: number }>)
  | ({ readonly kind: "values" } & Answer<{ id: string; value: number }>)
);

/** Rows to learn from, and the subject's rows to predict. */
interface Lesson {
  readonly matrix: DenseMatrix;
  readonly known: Known;
  readonly wanted: Int32Array;
}

const MOST_FITTED = 50_000;
const MANY_CLASSES = 20;
const MOST_CLASSES = 1000;

function explainLoss(error: unknown): never {
  if (!(error instanceof ArcgradError)) throw error;
  throw new ArcgradError(
    "This data has no labels, and the run's own data has moved or changed. Add --labels FILE.",
    { cause: error },
  );
}

async function lessonOf(
  subject: Subject,
  { labels, data, reading = {} }: PredictSettings,
): Promise<Lesson> {
  const { run, ids, matrix, isOther, notes } = subject;
  const known =
    labels === undefined
      ? knownIn(await subject.data())
      : knownInFile(
          labels,
          subject,
          data === undefined ? reading : { labelColumn: reading.labelColumn },
        );
  const all = counting(ids.length);
  if (known) return { matrix, known, wanted: all.filter((row) => !isKnown(known, row)) };

  const earlier =
    labels === undefined && data !== undefined && (await ownData(run).catch(explainLoss));
  const taught = earlier && knownIn(earlier);
  if (!taught) {
    throw new ArcgradError(
      "There are no labels to learn from. Add --labels FILE, with an id and a label a row.",
    );
  }
  notes.push(`The labels are those of ${earlier.name}.`);
  const stored = isOther ? storedEmbeddings(run.folder, run.record) : subject;
  // Only nodes keep their ids from one version of the data to the next.
  const keepsIds = !isOther || kindOf(earlier).graphOfItems !== undefined;
  const labelled = new Set(keepsIds ? stored.ids.filter((_, row) => isKnown(taught, row)) : []);
  return {
    matrix: stored.matrix,
    known: taught,
    wanted: all.filter((row) => !labelled.has(ids[row])),
  };
}

/** Scales the rows to learn from and those to predict alike, to a length of about 1. */
function scaled(fitted: DenseMatrix, wanted: DenseMatrix, keepsLength: boolean): DenseMatrix[] {
  const { columns } = fitted;
  if (!keepsLength && columns > NARROW && !lieOnOneLine(fitted)) {
    for (const matrix of [fitted, wanted]) scaleToUnitRows(matrix);
    return [fitted, wanted];
  }
  const values = new Float32Array(fitted.values.length + wanted.values.length);
  values.set(fitted.values);
  values.set(wanted.values, fitted.values.length);
  const both = { rows: fitted.rows + wanted.rows, columns, values };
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

/** Labels the nodes, or graphs, that have no label, from those that do. `run` may be a folder. */
export async function predict(
  run: SavedRun | string,
  settings: PredictSettings = {},
): Promise<Prediction> {
  requireKnown("predict", settings, [...ANSWER_SETTINGS, "labels", "numeric"]);
  // With a file of labels, the name of their column is about that file.
  const reading = { ...settings.reading, ...(settings.labels && { labelColumn: undefined }) };
  const subject = await subjectOf(run, { ...settings, reading });
  const { ids, notes, warnings } = subject;
  const { matrix, wanted, ...lesson } = await lessonOf(subject, settings);
  const known = settings.numeric ? asValues(lesson.known) : lesson.known;
  const labelled = counting(matrix.rows).filter((row) => isKnown(known, row));
  if (labelled.length < FOLDS) {
    throw new ArcgradError(`Only ${labelled.length} rows have a label. Label at least ${FOLDS}.`);
  }
  if (wanted.length === 0) {
    warnings.push("Everything has a label, so nothing was predicted. Give newer data with --data.");
  }
  const used = new HostRandom(0).shuffle(labelled).subarray(0, MOST_FITTED);
  const [fitted, others] = scaled(
    pickRows(matrix, used),
    pickRows(subject.matrix, wanted),
    "targets" in known,
  );
  const basis = `From ${used.length < labelled.length ? "a sample of " : ""}${used.length} labels`;
  const useless =
    "The predictions are not clearly better than a constant guess, so do not rely on them.";

  if ("targets" in known) {
    const { estimate, error, spread } = fitValues(
      fitted,
      Float32Array.from(used, (row) => known.targets[row]),
    );
    const [score, baseline] = [error, spread].map((value) => Number(value.toPrecision(4)));
    notes.push(
      `${basis}, the cross-validated RMSE is ${score}. Guessing the mean gives ${baseline}.`,
    );
    if (error > 0.98 * spread) warnings.push(useless);
    const rows = lazyRows(wanted.length, (k) => ({
      id: ids[wanted[k]],
      value: significant(estimate(others, k)),
    }));
    return { kind: "values", metric: { name: "RMSE", score, baseline }, rows, notes, warnings };
  }

  const { classNames } = known;
  const labels = used.map((row) => known.labels[row]);
  checkClasses(classNames, labels, warnings);
  const { classify, accuracy, majority } = await fitClasses(
    fitted,
    labels,
    classNames.length,
    settings,
  );
  const [score, baseline] = [accuracy, majority].map((share) => Number((100 * share).toFixed(1)));
  notes.push(
    `${basis}, the cross-validated accuracy is ${score}%. Guessing the largest class gives ${baseline}%.`,
  );
  if (!isClearlyBetter(accuracy, majority, labels.length)) warnings.push(useless);
  const rows = lazyRows(wanted.length, (k) => {
    const chances = classify(others, k);
    const label = positionOfLargest(chances);
    return {
      id: ids[wanted[k]],
      label: classNames[label],
      probability: significant(chances[label]),
    };
  });
  return { kind: "classes", metric: { name: "accuracy", score, baseline }, rows, notes, warnings };
}
