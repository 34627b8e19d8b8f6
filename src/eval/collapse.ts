/** Whether embeddings have stopped telling their items apart. */
import { HostRandom } from "../data/core/host-random.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { unitRows } from "./unit-rows.js";

/** How far rows of length 1 lie from each other. */
export interface Spread {
  /** Their variance: 0 if all point one way, and 1 at the most. */
  readonly variance: number;
  /** The share of that variance along its main direction. */
  readonly mainShare: number;
  /** Says how the embeddings have collapsed, if they have. */
  readonly collapse?: string;
}

const MOST_ROWS = 2000;
/** Enough where it matters: near collapse, each round cuts the error a hundredfold. */
const POWER_ROUNDS = 6;
/** The rows then lie within about two degrees of their mean. */
const LEAST_VARIANCE = 1e-3;
const LARGEST_MAIN_SHARE = 0.99;

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

function addTo(sum: Float64Array, row: Float64Array, factor: number): Float64Array {
  for (let at = 0; at < sum.length; at++) sum[at] += factor * row[at];
  return sum;
}

/** A random sample of the rows, each scaled to length 1 as for the linear probe, less their mean. */
function centredSample({ rows, columns, values }: DenseMatrix, random: HostRandom): Float64Array[] {
  const sample = Array.from(random.permutation(rows).subarray(0, MOST_ROWS), (row) => {
    const own = values.subarray(row * columns, (row + 1) * columns);
    return new Float64Array(unitRows({ rows: 1, columns, values: own }).values);
  });
  const mean = new Float64Array(columns);
  for (const row of sample) addTo(mean, row, 1 / sample.length);
  return sample.map((row) => addTo(row, mean, -1));
}

/** The largest eigenvalue of the rows' covariance, by power iteration from `direction`. */
function mainVariance(rows: readonly Float64Array[], direction: Float64Array): number {
  let length = Math.sqrt(dot(direction, direction));
  for (let round = 0; round < POWER_ROUNDS && length > 0; round++) {
    const next = new Float64Array(direction.length);
    for (const row of rows) addTo(next, row, dot(row, direction) / length / rows.length);
    [direction, length] = [next, Math.sqrt(dot(next, next))];
  }
  return length;
}

function describeCollapse({ variance, mainShare }: Spread, { rows, columns }: DenseMatrix) {
  // So few rows or columns lie on a line whatever the training did.
  if (Math.min(rows, columns) <= 2) return undefined;
  if (variance < LEAST_VARIANCE) return "The embeddings have collapsed: all point the same way.";
  if (mainShare <= LARGEST_MAIN_SHARE) return undefined;
  return `The embeddings have collapsed: they vary along just one of ${columns} directions.`;
}

export function measureSpread(embedding: DenseMatrix): Spread {
  const random = new HostRandom(0);
  const rows = centredSample(embedding, random);
  const variance = rows.reduce((sum, row) => sum + dot(row, row) / rows.length, 0);
  const start = new Float64Array(embedding.columns).map(() => random.normal());
  const mainShare = variance > 0 ? Math.min(mainVariance(rows, start) / variance, 1) : 1;
  const spread = { variance, mainShare };
  return { ...spread, collapse: describeCollapse(spread, embedding) };
}
