/** Small operations on matrices that are stored row by row. */
import type { DenseMatrix } from "../graph/graph-data.js";
import { dot } from "./classifiers/lbfgs.js";

export const zeroRows = (rows: number, columns: number): DenseMatrix => ({
  rows,
  columns,
  values: new Float32Array(rows * columns),
});

export function pickRows({ columns, values }: DenseMatrix, rows: Int32Array): DenseMatrix {
  const picked = zeroRows(rows.length, columns);
  rows.forEach((row, k) => {
    picked.values.set(values.subarray(row * columns, (row + 1) * columns), k * columns);
  });
  return picked;
}

export function stackRows(parts: readonly DenseMatrix[]): DenseMatrix {
  const rows = parts.reduce((sum, part) => sum + part.rows, 0);
  const stacked = zeroRows(rows, parts[0].columns);
  let start = 0;
  for (const { values } of parts) {
    stacked.values.set(values, start);
    start += values.length;
  }
  return stacked;
}

export function sideBySide(parts: readonly DenseMatrix[]): DenseMatrix {
  const width = parts.reduce((sum, { columns }) => sum + columns, 0);
  const joined = zeroRows(parts[0].rows, width);
  let first = 0;
  for (const { rows, columns, values } of parts) {
    for (let row = 0; row < rows; row++) {
      for (let k = 0; k < columns; k++) {
        joined.values[row * width + first + k] = values[row * columns + k];
      }
    }
    first += columns;
  }
  return joined;
}

/** Adds `factor` times the row `from` of `source` to the row `to` of `target`. */
export function addRow(
  target: DenseMatrix,
  to: number,
  source: DenseMatrix,
  from: number,
  factor: number,
): void {
  const { columns, values } = source;
  const sums = target.values;
  const end = (to + 1) * columns;
  let at = to * columns;
  let read = from * columns;
  // Four loads before the first store take two thirds of the time of a plain loop.
  for (; at + 4 <= end; at += 4, read += 4) {
    const a = sums[at] + factor * values[read];
    const b = sums[at + 1] + factor * values[read + 1];
    const c = sums[at + 2] + factor * values[read + 2];
    const d = sums[at + 3] + factor * values[read + 3];
    sums[at] = a;
    sums[at + 1] = b;
    sums[at + 2] = c;
    sums[at + 3] = d;
  }
  for (; at < end; at++, read++) sums[at] += factor * values[read];
}

export function rowProduct({ columns, values }: DenseMatrix, a: number, b: number): number {
  let sum = 0;
  for (let k = 0; k < columns; k++) sum += values[a * columns + k] * values[b * columns + k];
  return sum;
}

/** Gram-Schmidt in place. A row that the earlier ones span becomes 0. */
export function orthonormalize(rows: Float64Array, width: number): void {
  for (let start = 0; start < rows.length; start += width) {
    const row = rows.subarray(start, start + width);
    const before = Math.sqrt(dot(row, row));
    for (let earlier = 0; earlier < start; earlier += width) {
      const other = rows.subarray(earlier, earlier + width);
      const overlap = dot(row, other);
      for (let at = 0; at < width; at++) row[at] -= overlap * other[at];
    }
    const length = Math.sqrt(dot(row, row));
    const scale = length > 1e-10 * before ? 1 / length : 0;
    for (let at = 0; at < width; at++) row[at] *= scale;
  }
}
