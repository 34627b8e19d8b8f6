/** The rows with the largest inner products, approximately, from usearch's HNSW graph. */
import { availableParallelism } from "node:os";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { innerProduct, pickRows } from "../vectors.js";
import { Best } from "./best.js";
import { Neighbours, searchExactly, type SearchSettings } from "./exact.js";

const BATCH_ROWS = 4096;
const CHECKED_QUERIES = 200;
const ROUNDING = 1e-5;

async function loadLibrary() {
  try {
    return await import("usearch");
  } catch (error) {
    const [cause] = String(error).split("\n");
    throw new ArcgradError(
      `So many rows are searched through the optional package usearch, which did not load (${cause}). ` +
        "Run `npm install usearch`, or add --exact, which is slower.",
    );
  }
}

export async function searchByIndex(
  matrix: DenseMatrix,
  queries: Int32Array,
  top: number,
  { onProgress }: SearchSettings,
): Promise<Neighbours> {
  const { Index, MetricKind, ScalarKind } = await loadLibrary();
  const { rows, columns, values } = matrix;
  const threads = Number(process.env.ARCGRAD_THREADS) || availableParallelism();
  const index = new Index(columns, MetricKind.IP, ScalarKind.F32);
  for (let first = 0; first < rows; first += BATCH_ROWS) {
    const end = Math.min(first + BATCH_ROWS, rows);
    const keys = new BigUint64Array(end - first).map((_, k) => BigInt(first + k));
    index.add(keys, values.subarray(first * columns, end * columns), threads);
    onProgress?.("indexing", end, rows);
  }

  const [found, best] = [new Neighbours(queries.length, top), new Best(top)];
  const unreached: number[] = [];
  for (let first = 0; first < queries.length; first += BATCH_ROWS) {
    const own = queries.subarray(first, first + BATCH_ROWS);
    const matches = index.search(pickRows(matrix, own).values, top + 1, threads);
    own.forEach((ownRow, k) => {
      // Its types do not say so, but several queries in one array give a batch.
      const { keys } =
        "get" in matches ? (matches.get as (k: number) => typeof matches)(k) : matches;
      const others = Array.from(keys, Number).filter((row) => row !== ownRow);
      for (const row of others) best.offer(row, innerProduct(values, ownRow, values, row, columns));
      if (others.length < top) unreached.push(first + k);
      found.set(first + k, best);
    });
    onProgress?.("searching", first + own.length, queries.length);
  }
  // Many equal rows can cut the index's graph into small pieces.
  const exact = await searchExactly(
    matrix,
    Int32Array.from(unreached, (k) => queries[k]),
    top,
    {},
  );
  unreached.forEach((query, k) => {
    found.rows.set(exact.rows.subarray(k * top, (k + 1) * top), query * top);
    found.scores.set(exact.scores.subarray(k * top, (k + 1) * top), query * top);
  });
  return found;
}

/** The share of the found rows that an exact search would give too, on a sample of the queries. */
export async function recallOf(
  found: Neighbours,
  matrix: DenseMatrix,
  queries: Int32Array,
  { backend }: SearchSettings,
): Promise<number> {
  const { top, scores } = found;
  const count = Math.min(CHECKED_QUERIES, queries.length);
  const sample = new Int32Array(count).map((_, k) => Math.floor((k * queries.length) / count));
  const exact = await searchExactly(
    matrix,
    sample.map((k) => queries[k]),
    top,
    { backend },
  );
  const hits = sample.map((query, k) => {
    const least = exact.scores[(k + 1) * top - 1] - ROUNDING;
    return scores.subarray(query * top, (query + 1) * top).filter((score) => score >= least).length;
  });
  return hits.reduce((a, b) => a + b) / (count * top);
}
