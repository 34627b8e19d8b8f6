/** The rows with the largest inner products, exactly. */
import { openSession } from "../../dsl/sessions/session.js";
import { indexInput, input } from "../../dsl/variable.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { axis } from "../../ir/axis.js";
import type { AnswerSettings } from "../answer.js";
import { innerProduct, pickRows } from "../vectors.js";
import { Best } from "./best.js";

/** `top` other rows for each query, best first. */
export class Neighbours {
  readonly rows: Int32Array;
  readonly scores: Float32Array;

  constructor(
    queries: number,
    readonly top: number,
  ) {
    this.rows = new Int32Array(queries * top);
    this.scores = new Float32Array(queries * top);
  }

  set(query: number, best: Best): void {
    best.take().forEach(({ item, score }, rank) => {
      this.rows[query * this.top + rank] = item;
      this.scores[query * this.top + rank] = score;
    });
  }
}

export type SearchSettings = Pick<AnswerSettings, "backend" | "onProgress">;

/** Below this many multiplications, the host is done before a compiler would be. */
const LEAST_COMPILED_WORK = 4e8;
const GROUP_ROWS = 16;
const BLOCK_QUERIES = 256;
/** Bounds the maxima and the scores that one block of queries reads back. */
const BLOCK_RESULTS = 2 ** 24;

export function searchOnHost(matrix: DenseMatrix, queries: Int32Array, top: number): Neighbours {
  const { rows, columns, values } = matrix;
  const [found, best] = [new Neighbours(queries.length, top), new Best(top)];
  queries.forEach((own, query) => {
    for (let row = 0; row < rows; row++) {
      if (row !== own)
        best.offer(row, Math.fround(innerProduct(values, own, values, row, columns)));
    }
    found.set(query, best);
  });
  return found;
}

/** For each query, the groups with the largest maxima. `maxima` has a row for each group. */
function bestGroups(maxima: ArrayLike<number>, queries: number, count: number): Int32Array {
  const bests = Array.from({ length: queries }, () => new Best(count));
  const bars = new Float32Array(queries).fill(-Infinity);
  for (let group = 0, at = 0; at < maxima.length; group++) {
    for (let query = 0; query < queries; query++, at++) {
      if (maxima[at] > bars[query]) bars[query] = bests[query].offer(group, maxima[at]);
    }
  }
  return Int32Array.from(bests.flatMap((best) => best.take().map(({ item }) => item)));
}

/**
 * The best k rows lie in the k groups of rows with the largest maxima. So one streamed pass over
 * the product finds those groups, whatever k is, and only their rows are scored again.
 */
export async function searchInKernels(
  matrix: DenseMatrix,
  queries: Int32Array,
  top: number,
  { backend, onProgress }: SearchSettings,
): Promise<Neighbours> {
  const { rows, columns } = matrix;
  const groups = Math.ceil(rows / GROUP_ROWS);
  // The query's own row may take one group.
  const kept = Math.min(top + 1, groups);
  const [group, member, column] = [
    axis("group"),
    axis("member", GROUP_ROWS),
    axis("column", columns),
  ];
  const [query, rank] = [axis("query"), axis("rank", kept)];
  const table = input("table", [group, member, column]);
  const asked = input("asked", [query, column]);
  const chosen = indexInput("chosen", [query, rank], group);
  // Repeats of the last row fill the last group, and leave its maximum as it is.
  const padded = new Int32Array(groups * GROUP_ROWS).map((_, row) => Math.min(row, rows - 1));

  const [found, best] = [new Neighbours(queries.length, top), new Best(top)];
  const widest = Math.max(groups, kept * GROUP_ROWS);
  const block = Math.max(1, Math.min(BLOCK_QUERIES, Math.floor(BLOCK_RESULTS / widest)));
  const session = await openSession({ backend });
  try {
    await session.set([table.assign(pickRows(matrix, padded).values)]);
    const coarse = await session.compile({ outputs: table.matmul(asked.T).max(member) });
    const fine = await session.compile({ outputs: table.gather(chosen).mul(asked).sum(column) });
    for (let first = 0; first < queries.length; first += block) {
      const own = queries.subarray(first, first + block);
      const maxima = await coarse.run([asked.assign(pickRows(matrix, own).values)]);
      const picks = bestGroups(maxima.data, own.length, kept);
      const { data: scores } = await fine.run([chosen.assign(picks)]);
      own.forEach((ownRow, k) => {
        for (let pick = k * kept; pick < (k + 1) * kept; pick++) {
          for (let place = 0; place < GROUP_ROWS; place++) {
            const row = picks[pick] * GROUP_ROWS + place;
            if (row < rows && row !== ownRow) best.offer(row, scores[pick * GROUP_ROWS + place]);
          }
        }
        found.set(first + k, best);
      });
      onProgress?.("searching", first + own.length, queries.length);
    }
  } finally {
    await session.close();
  }
  return found;
}

/** `top` must be less than the number of rows. */
export async function searchExactly(
  matrix: DenseMatrix,
  queries: Int32Array,
  top: number,
  settings: SearchSettings,
): Promise<Neighbours> {
  const isSmall = queries.length * matrix.values.length < LEAST_COMPILED_WORK;
  return isSmall
    ? searchOnHost(matrix, queries, top)
    : searchInKernels(matrix, queries, top, settings);
}
