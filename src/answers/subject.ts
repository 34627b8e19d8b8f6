/** The run that a question is put to, with the embeddings and the data that the answer is about. */
import { existsSync } from "node:fs";
import type { LoadedData } from "../data/core/dataset.js";
import type { TypeLayout } from "../data/core/graph-types.js";
import { fileError } from "../data/files/file-error.js";
import { pathsOf, sourceFlags } from "../data/reading/typed/sources.js";
import { described } from "../dsl/checks.js";
import { asMatrix } from "../graph/matrix.js";
import { ArcgradError } from "../ir/errors.js";
import { openRun } from "../lookup/open-run.js";
import { methodFileWarnings, methodOfRun } from "../lookup/run-method.js";
import { embedRun } from "../runs/embed.js";
import { changedParts, fingerprintOf } from "../runs/fingerprint.js";
import { loadDataFor, withRunFeatures } from "../runs/load-data-for.js";
import type { SavedRun } from "../runs/read-run.js";
import { sourceOf } from "../runs/record.js";
import { demoData } from "../train/domains/domain-of.js";
import type { AnswerSettings } from "./answer.js";
import { IdFinder } from "./ids.js";
import { typesInData, typesInRecord } from "./node-types.js";
import { type Embedded, storedEmbeddings } from "./stored-embeddings.js";

export interface Subject extends Embedded {
  readonly run: SavedRun;
  /** Whether other data than the run's own was embedded. */
  readonly isOther: boolean;
  /** Present where the rows are nodes of several types. */
  readonly types?: TypeLayout;
  readonly notes: string[];
  readonly warnings: string[];
  /** The data of the rows. Unless it was given, it is read only now. */
  data(): Promise<LoadedData>;
  finder(): IdFinder;
}

/** Labels may be added after training without making the embeddings stale. */
const changesIn = ({ record }: SavedRun, data: LoadedData): string[] =>
  changedParts(record.data, fingerprintOf(data)).filter(
    (part) => part !== "labels" && part !== "splits",
  );

/** The data that the run was trained on, from where it was then. */
export async function ownData(run: SavedRun): Promise<LoadedData> {
  const [source, { name }] = [sourceOf(run.record), run.record.data];
  if (source === undefined) {
    const example = demoData();
    if (example.name === name && changesIn(run, example).length === 0) return example;
    throw new ArcgradError(`${run.folder} does not say where its data is. Add --data PATH.`);
  }
  const lost = pathsOf(source).find((path) => !existsSync(path));
  if (lost !== undefined) {
    const cause = `${run.folder} was trained on it, but it is not there`;
    const flag = typeof source === "string" ? "--data PATH" : "--relation FROM:TO=FILE";
    throw fileError(lost, cause, `Say where it is now with ${flag}`);
  }
  const data = await loadDataFor(run, source);
  const changes = changesIn(run, data);
  if (changes.length === 0) return data;
  const cause = `it has other ${changes.join(", ")} than when ${run.folder} was trained`;
  const wayOut = `Add ${sourceFlags(source)} to embed it as it is now, or train again`;
  throw fileError(pathsOf(source).join(", "), cause, wayOut);
}

async function opened(run: SavedRun | string): Promise<SavedRun> {
  if (typeof run === "string") return openRun(run);
  if (run?.record && run.folder) return run;
  throw new ArcgradError(`Give a run's folder or what openRun returns, not ${described(run)}.`);
}

export async function subjectOf(
  given: SavedRun | string,
  { data: source, reading, method, backend }: AnswerSettings,
): Promise<Subject> {
  const run = await opened(given);
  const data =
    typeof source === "string" || (source && "length" in source)
      ? await loadDataFor(run, source, reading)
      : source && withRunFeatures(run.record, source);
  const isOther = data !== undefined && changesIn(run, data).length > 0;
  const [notes, warnings]: string[][] = [[], [...(data?.warnings ?? [])]];
  let embedded: Embedded;
  if (isOther) {
    const made = await embedRun(run, await methodOfRun(run, method), data, { backend });
    embedded = { ids: made.ids, matrix: asMatrix(made.embedding) };
    notes.push(`${data.name} is not the data of ${run.folder}, so it was embedded anew.`);
    warnings.push(...(made.warnings ?? []), ...methodFileWarnings(run, method));
  } else {
    embedded = storedEmbeddings(run.folder, run.record);
  }
  const types = isOther ? typesInData(data) : typesInRecord(run.record.data);
  return {
    ...embedded,
    types,
    run,
    isOther,
    notes,
    warnings,
    data: async () => data ?? ownData(run),
    finder: () => new IdFinder(embedded.ids, isOther ? data.name : run.folder, types),
  };
}
