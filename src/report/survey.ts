/** What the report says of embeddings: how far they spread, and where each lies on a map. */
import { HostRandom } from "../data/core/host-random.js";
import { unitRows } from "../eval/unit-rows.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { type Layout, layOut } from "./map.js";
import { principalComponents } from "./principal-components.js";

export interface Spread {
  /** The variance of the rows at length 1: 0 if all point one way, and 1 at the most. */
  readonly variance: number;
  /** The share of that variance along its main direction. */
  readonly mainShare: number;
  /** Says how the embeddings have collapsed, if they have. */
  readonly collapse?: string;
}

export interface Survey extends Layout {
  /** The row of each point. */
  readonly rows: Int32Array;
  readonly spread: Spread;
}

const MOST_POINTS = 8000;
const COMPONENTS = 24;
/** The rows then lie within about two degrees of their mean. */
const LEAST_VARIANCE = 1e-3;
const LARGEST_MAIN_SHARE = 0.99;

/** Looks at a random sample of the rows, each scaled to length 1 as for the linear probe. */
export async function surveyEmbeddings({
  rows: all,
  columns,
  values,
}: DenseMatrix): Promise<Survey> {
  const rows = new HostRandom(0).permutation(all).slice(0, MOST_POINTS);
  const sample = { rows: rows.length, columns, values: new Float32Array(rows.length * columns) };
  rows.forEach((row, k) => {
    sample.values.set(values.subarray(row * columns, (row + 1) * columns), k * columns);
  });
  const { projected, variances, totalVariance } = principalComponents(unitRows(sample), COMPONENTS);
  const mainShare = totalVariance > 0 ? Math.min(variances[0] / totalVariance, 1) : 1;
  const spread = { variance: totalVariance, mainShare };
  const collapse = describeCollapse(spread, sample);
  const layout = await layOut(projected, collapse !== undefined);
  return { ...layout, rows, spread: { ...spread, collapse } };
}

function describeCollapse({ variance, mainShare }: Spread, { rows, columns }: DenseMatrix) {
  // So few rows or columns lie on a line whatever the training did.
  if (Math.min(rows, columns) <= 2) return undefined;
  if (variance < LEAST_VARIANCE) return "The embeddings have collapsed: all point the same way.";
  if (mainShare <= LARGEST_MAIN_SHARE) return undefined;
  return `The embeddings have collapsed: they vary along just one of ${columns} directions.`;
}
