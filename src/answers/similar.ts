import { quoteAll } from "../data/files/file-error.js";
import { described, requireKnown, requireWithin } from "../dsl/checks.js";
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
import { searchExactly } from "./search/exact.js";
import { recallOf, searchByIndex } from "./search/indexed.js";
import { subjectOf } from "./subject.js";
import { scaleToUnitRows } from "./vectors.js";

/** What `similar` takes. */
export interface SimilarSettings extends AnswerSettings {
  /** Whose neighbours to find. Default: everyone's. */
  readonly ids?: readonly string[];
  /** How many for each. Default 10. */
  readonly top?: number;
  /** "auto", the default, is exact unless more than 250,000 rows are asked about. */
  readonly search?: "auto" | "exact" | "index";
}

/** Building an index costs about as much as this many exact queries, whatever the number of rows. */
const MOST_EXACT_QUERIES = 250_000;
const MOST_RESULTS = 2 ** 28;

/** The most similar nodes, or graphs, by the cosine of their embeddings. `run` may be a folder. */
export async function similar(
  run: SavedRun | string,
  settings: SimilarSettings = {},
): Promise<Answer<{ id: string; neighbour: string; score: number }>> {
  requireKnown("similar", settings, [...ANSWER_SETTINGS, "ids", "top", "search"]);
  const { top: wanted = 10, search = "auto" } = settings;
  requireWithin("similar", { top: wanted }, { from: 1, whole: true });
  if (!["auto", "exact", "index"].includes(search)) {
    throw new ArcgradError(`search is ${described(search)}. Give "auto", "exact" or "index".`);
  }
  const { ids, matrix, notes, warnings, finder } = await subjectOf(run, settings);
  const queries = settings.ids ? finder().requireAll(settings.ids) : counting(ids.length);
  const top = Math.min(wanted, ids.length - 1);
  if (top < wanted) notes.push(`There are only ${top} others for each.`);
  if (queries.length * top > MOST_RESULTS) {
    throw new ArcgradError(
      `That makes ${queries.length * top} rows. Lower --top, or name some ids.`,
    );
  }

  const zeroRows = new Set(scaleToUnitRows(matrix));
  const blank = [...queries.filter((row) => zeroRows.has(row))].map((row) => ids[row]);
  if (blank.length > 0) {
    warnings.push(
      `These have an embedding of 0, so nothing is similar to them: ${quoteAll(blank)}.`,
    );
  }
  const isLarge = search === "auto" && queries.length > MOST_EXACT_QUERIES;
  const isIndexed = (isLarge || search === "index") && queries.length * top > 0;
  const found = await (isIndexed ? searchByIndex : searchExactly)(matrix, queries, top, settings);
  if (isIndexed) {
    const share = (100 * (await recallOf(found, matrix, queries, settings))).toFixed(1);
    warnings.push(
      `The search was approximate, through a usearch index. On a sample it found ${share}% of ` +
        "the true neighbours. --exact finds them all.",
    );
  }
  const rows = lazyRows(found.rows.length, (at) => ({
    id: ids[queries[Math.floor(at / top)]],
    neighbour: ids[found.rows[at]],
    score: Math.max(-1, Math.min(1, significant(found.scores[at]))),
  }));
  return { rows, notes, warnings };
}
