/** What the report says of embeddings: how far they spread, and where each lies on a map. */
import { HostRandom } from "../data/core/host-random.js";
import { measureSpread, type Spread } from "../eval/collapse.js";
import { unitRows } from "../eval/unit-rows.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { type Layout, layOut } from "./map.js";
import { principalComponents } from "./principal-components.js";

export interface Survey extends Layout {
  /** The row of each point. */
  readonly rows: Int32Array;
  readonly spread: Spread;
}

const MOST_POINTS = 8000;
const COMPONENTS = 24;

/** Looks at a random sample of the rows, each scaled to length 1 as for the linear probe. */
export async function surveyEmbeddings(embedding: DenseMatrix): Promise<Survey> {
  const { rows: all, columns, values } = embedding;
  const rows = new HostRandom(0).permutation(all).slice(0, MOST_POINTS);
  const sample = { rows: rows.length, columns, values: new Float32Array(rows.length * columns) };
  rows.forEach((row, k) => {
    sample.values.set(values.subarray(row * columns, (row + 1) * columns), k * columns);
  });
  const { projected } = principalComponents(unitRows(sample), COMPONENTS);
  const spread = measureSpread(embedding);
  const layout = await layOut(projected, spread.collapse !== undefined);
  return { ...layout, rows, spread };
}
