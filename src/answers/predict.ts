import { typeOfNode } from "../data/core/graph-types.js";
import { HostRandom } from "../data/core/host-random.js";
import { kindOf } from "../data/kinds/kinds.js";
import { requireKnown } from "../dsl/checks.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { ArcgradError } from "../ir/errors.js";
import type { SavedRun } from "../runs/read-run.js";
import { counting } from "../train/tasks/batches.js";
import { type Answer, ANSWER_SETTINGS, type AnswerSettings } from "./answer.js";
import { typesInData } from "./node-types.js";
import { asValues, isKnown, type Known, knownIn, knownInFile } from "./predict/known.js";
import { FOLDS } from "./predict/fitter.js";
import { predictClasses, predictSets, predictValues } from "./predict/kinds.js";
import { storedEmbeddings } from "./stored-embeddings.js";
import { ownData, type Subject, subjectOf } from "./subject.js";
import { pickRows } from "./vectors.js";

/** What `predict` takes. */
export interface PredictSettings extends AnswerSettings {
  /** The path of a table of ids and labels, to use in place of the data's own. */
  readonly labels?: string;
  /** In a typed graph, the type of node whose ids `labels` has. */
  readonly type?: string;
  /** Takes labels that are whole numbers as values, and not as classes. */
  readonly numeric?: boolean;
}

/**
 * What `predict` gives: classes with their probabilities, or values for a numeric target. Where
 * items have several labels, each predicted label is a row.
 */
export type Prediction = {
  /** Cross-validated on the labelled rows. The baseline guesses the largest class, or the mean. */
  readonly metric: {
    readonly name: "accuracy" | "microF1" | "RMSE";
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
const USELESS =
  "The predictions are not clearly better than a constant guess, so do not rely on them.";

function explainLoss(error: unknown): never {
  if (!(error instanceof ArcgradError)) throw error;
  throw new ArcgradError(
    "This data has no labels, and the run's own data has moved or changed. Add --labels FILE.",
    { cause: error },
  );
}

/** The labels of papers say nothing of authors. `taught` has the types of the rows of `known`. */
function ofTaughtTypes({ types }: Subject, rows: Int32Array, known: Known, taught = types) {
  if (!types || !taught) return rows;
  const hasLabels = taught.nodes.map(({ first, count }) =>
    counting(count).some((k) => isKnown(known, first + k)),
  );
  return rows.filter((row) => hasLabels[typeOfNode(types.nodes, row)]);
}

async function lessonOf(
  subject: Subject,
  { labels, type, data, reading = {} }: PredictSettings,
): Promise<Lesson> {
  const { run, ids, matrix, isOther, notes } = subject;
  const known =
    labels === undefined
      ? knownIn(await subject.data())
      : knownInFile(
          labels,
          subject,
          data === undefined ? reading : { labelColumn: reading.labelColumn },
          type,
        );
  const all = counting(ids.length);
  if (known)
    return {
      matrix,
      known,
      wanted: ofTaughtTypes(subject, all, known).filter((row) => !isKnown(known, row)),
    };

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
    wanted: ofTaughtTypes(subject, all, taught, typesInData(earlier)).filter(
      (row) => !labelled.has(ids[row]),
    ),
  };
}

/** Labels the nodes, or graphs, that have no label, from those that do. `run` may be a folder. */
export async function predict(
  run: SavedRun | string,
  settings: PredictSettings = {},
): Promise<Prediction> {
  requireKnown("predict", settings, [...ANSWER_SETTINGS, "labels", "type", "numeric"]);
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
  const [fitted, others] = [pickRows(matrix, used), pickRows(subject.matrix, wanted)];
  const basis = `From ${used.length < labelled.length ? "a sample of " : ""}${used.length} labels`;
  const question = { fitted, others, used, ids: Array.from(wanted, (row) => ids[row]), settings };
  const { verdict, isUseful, ...answer } =
    "labels" in known
      ? await predictClasses(question, known, warnings)
      : await ("targets" in known ? predictValues(question, known) : predictSets(question, known));
  notes.push(`${basis}, ${verdict}`);
  if (!isUseful) warnings.push(USELESS);
  return { ...answer, notes, warnings };
}
