/** Features in few columns, on the host, in time linear in their entries. Sparse ones stay so. */
import type { HostRandom } from "../../data/core/host-random.js";
import { forEachEntry } from "../../data/core/matrices.js";
import { transpose } from "../../eval/classifiers/host-product.js";
import { addRow, orthonormalize, zeroRows } from "../../eval/dense-rows.js";
import { type DenseMatrix, isSparse, type Matrix } from "../../graph/graph-data.js";

/** From this many multiplications a product on, one round of subspace iteration has to do. */
const MUCH_WORK = 5e7;

type Entries = (visit: (row: number, column: number, value: number) => void) => void;

/** Counts share one unit, so their rows get length 1. Other columns get a deviation of 1 each. */
function scaledEntries(matrix: Matrix, sharesUnit: boolean): Entries {
  const { rows, columns } = matrix;
  if (sharesUnit) {
    const squares = new Float64Array(rows);
    forEachEntry(matrix, (row, _, value) => (squares[row] += value * value));
    const lengths = squares.map(Math.sqrt);
    return (visit) =>
      forEachEntry(matrix, (row, k, value) => value !== 0 && visit(row, k, value / lengths[row]));
  }
  const [means, squares] = [new Float64Array(columns), new Float64Array(columns)];
  if (!isSparse(matrix)) forEachEntry(matrix, (_, k, value) => (means[k] += value));
  means.forEach((sum, k) => (means[k] = sum / rows));
  forEachEntry(matrix, (_, k, value) => (squares[k] += (value - means[k]) ** 2));
  const factors = squares.map((sum) => (sum > 0 ? Math.sqrt(rows / sum) : 0));
  return (visit) =>
    forEachEntry(matrix, (row, k, value) => visit(row, k, (value - means[k]) * factors[k]));
}

function centred(matrix: DenseMatrix): DenseMatrix {
  const { rows, columns, values } = matrix;
  const sums = new Float64Array(columns);
  for (let at = 0; at < values.length; at++) sums[at % columns] += values[at];
  for (let at = 0; at < values.length; at++) values[at] -= sums[at % columns] / rows;
  return matrix;
}

function orthonormalColumns({ rows, columns, values }: DenseMatrix): DenseMatrix {
  const byColumn = transpose(Float64Array.from(values), columns, new Float64Array(values.length));
  orthonormalize(byColumn, rows);
  values.set(transpose(byColumn, rows, new Float64Array(values.length)));
  return { rows, columns, values };
}

/**
 * Scaled and centred rows, along at most `width` directions of much variance (Halko, Martinsson and
 * Tropp 2011). With `smooth`, those are preferred in which neighbours agree.
 */
export function reduceColumns(
  matrix: Matrix,
  width: number,
  random: HostRandom,
  { sharesUnit = true, smooth = (rows: DenseMatrix) => rows } = {},
): DenseMatrix {
  const { rows, columns } = matrix;
  const entries = scaledEntries(matrix, sharesUnit);
  const reduced = zeroRows(rows, Math.min(width, columns));
  if (columns <= width) {
    entries((row, k, value) => (reduced.values[row * columns + k] = value));
    return centred(reduced);
  }
  const basis = zeroRows(columns, width);
  function project(): DenseMatrix {
    reduced.values.fill(0);
    entries((row, k, value) => addRow(reduced, row, basis, k, value));
    return centred(reduced);
  }
  basis.values.forEach((_, at) => (basis.values[at] = random.normal()));
  for (let rounds = matrix.values.length * width < MUCH_WORK ? 2 : 1; rounds > 0; rounds--) {
    const scores = smooth(project());
    basis.values.fill(0);
    entries((row, k, value) => addRow(basis, k, scores, row, value));
    orthonormalColumns(basis);
  }
  return project();
}
