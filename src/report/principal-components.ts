import { HostRandom } from "../data/core/host-random.js";
import { multiplyByTransposed, transpose } from "../eval/classifiers/host-product.js";
import { dot } from "../eval/classifiers/lbfgs.js";
import { orthonormalize } from "../eval/dense-rows.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { hostEigen } from "../numerics/host-eigen.js";

export interface PrincipalComponents {
  /** Each row's coordinates, along the directions of most variance first. */
  readonly projected: DenseMatrix;
  /** The variance along each of these directions. */
  readonly variances: Float64Array;
  /** The variance along all directions together. */
  readonly totalVariance: number;
}

const SPARE_DIRECTIONS = 8;
const ROUNDS = 4;

/**
 * Projects rows onto at most `count` principal components, by subspace iteration (Halko, Martinsson
 * and Tropp 2011). The cost is linear in the rows and in the columns.
 */
export function principalComponents(matrix: DenseMatrix, count = 2): PrincipalComponents {
  const { rows, columns } = matrix;
  const centred = centre(matrix);
  const byColumn = transpose(centred, columns, new Float64Array(centred.length));
  const size = Math.min(count + SPARE_DIRECTIONS, columns);
  const random = new HostRandom(0);
  const basis = new Float64Array(size * columns).map(() => random.normal());
  const scores = new Float64Array(size * rows);
  for (let round = 0; round < ROUNDS; round++) {
    if (round > 0) multiplyByTransposed(scores, byColumn, rows, basis);
    orthonormalize(basis, columns);
    multiplyByTransposed(basis, centred, columns, scores);
  }

  const gram = new Float64Array(size * size);
  multiplyByTransposed(scores, scores, rows, gram);
  const { values, vectors } = hostEigen(gram, { descending: true });
  const kept = Math.min(count, size);
  const projected = new Float64Array(rows * kept);
  const scoresByRow = transpose(scores, rows, new Float64Array(scores.length));
  multiplyByTransposed(scoresByRow, vectors.subarray(0, kept * size), size, projected);
  return {
    projected: { rows, columns: kept, values: Float32Array.from(projected) },
    variances: values.slice(0, kept).map((value) => Math.max(value, 0) / rows),
    totalVariance: dot(centred, centred) / rows,
  };
}

function centre({ rows, columns, values }: DenseMatrix): Float64Array {
  const [means, centred] = [new Float64Array(columns), new Float64Array(values)];
  for (let at = 0; at < values.length; at++) means[at % columns] += values[at] / rows;
  for (let at = 0; at < values.length; at++) centred[at] -= means[at % columns];
  return centred;
}
