import { isInRange, type NodeRange } from "../data/core/graph-types.js";
import { quoteAll, shortened } from "../data/files/file-error.js";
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
import { type Subject, subjectOf } from "./subject.js";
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
const DEFAULT_TOP = 10;
const MOST_RESULTS = 2 ** 28;

/** Searches the rows of one type for those of `queries` that are of it. */
async function searchWithin(
  { matrix: all, notes, warnings }: Subject,
  { name, first, count }: NodeRange,
  given: Int32Array,
  settings: SimilarSettings,
) {
  const { top: wanted = DEFAULT_TOP, search = "auto" } = settings;
  const { columns, values } = all;
  const matrix = {
    rows: count,
    columns,
    values: values.subarray(first * columns, (first + count) * columns),
  };
  const queries = given.map((row) => row - first);
  const top = Math.min(wanted, count - 1);
  if (top < wanted)
    notes.push(`There are only ${top} others for each${name && ` ${shortened(name)}`}.`);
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
  return { first, queries: given, found };
}

/**
 * The most similar nodes, or graphs, by the cosine of their embeddings. In a typed graph they are of
 * the same type. `run` may be a folder.
 */
export async function similar(
  run: SavedRun | string,
  settings: SimilarSettings = {},
): Promise<Answer<{ id: string; neighbour: string; score: number }>> {
  requireKnown("similar", settings, [...ANSWER_SETTINGS, "ids", "top", "search"]);
  const { top = DEFAULT_TOP, search = "auto" } = settings;
  requireWithin("similar", { top }, { from: 1, whole: true });
  if (!["auto", "exact", "index"].includes(search)) {
    throw new ArcgradError(`search is ${described(search)}. Give "auto", "exact" or "index".`);
  }
  const subject = await subjectOf(run, settings);
  const { ids, matrix, types, notes, warnings, finder } = subject;
  const queries = settings.ids ? finder().requireAll(settings.ids) : counting(ids.length);
  const results = queries.length * Math.min(top, ids.length - 1);
  if (results > MOST_RESULTS) {
    throw new ArcgradError(`That makes ${results} rows. Lower --top, or name some ids.`);
  }

  const zeroRows = new Set(scaleToUnitRows(matrix));
  const blank = [...queries.filter((row) => zeroRows.has(row))].map((row) => ids[row]);
  if (blank.length > 0) {
    warnings.push(
      `These have an embedding of 0, so nothing is similar to them: ${quoteAll(blank)}.`,
    );
  }
  if (types) notes.push("Each node is compared with those of its own type.");
  const searches: Awaited<ReturnType<typeof searchWithin>>[] = [];
  for (const type of types?.nodes ?? [{ name: "", first: 0, count: ids.length }]) {
    const own = queries.filter((row) => isInRange(type, row));
    if (own.length > 0) searches.push(await searchWithin(subject, type, own, settings));
  }
  const length = searches.reduce((sum, { found }) => sum + found.rows.length, 0);
  const rows = lazyRows(length, (place) => {
    let [k, at] = [0, place];
    while (at >= searches[k].found.rows.length) at -= searches[k++].found.rows.length;
    const { first, queries, found } = searches[k];
    return {
      id: ids[queries[Math.floor(at / found.top)]],
      neighbour: ids[first + found.rows[at]],
      score: Math.max(-1, Math.min(1, significant(found.scores[at]))),
    };
  });
  return { rows, notes, warnings };
}
