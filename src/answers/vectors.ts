/** Rows of embeddings on the host. These work in place, since a copy may be gigabytes. */
import type { DenseMatrix } from "../graph/graph-data.js";

export function innerProduct(
  a: Float32Array,
  rowOfA: number,
  b: Float32Array,
  rowOfB: number,
  width: number,
): number {
  let sum = 0;
  for (let k = 0, i = rowOfA * width, j = rowOfB * width; k < width; k++)
    sum += a[i + k] * b[j + k];
  return sum;
}

/** Gives each row the length 1, and lists those that are 0 and stay so. */
export function scaleToUnitRows({ rows, columns, values }: DenseMatrix): number[] {
  const zeroRows: number[] = [];
  for (let row = 0; row < rows; row++) {
    const length = Math.sqrt(innerProduct(values, row, values, row, columns));
    if (length === 0) zeroRows.push(row);
    else for (let at = row * columns; at < (row + 1) * columns; at++) values[at] /= length;
  }
  return zeroRows;
}

export function centreColumns({ rows, columns, values }: DenseMatrix): void {
  const means = new Float64Array(columns);
  for (let start = 0; start < values.length; start += columns) {
    for (let k = 0; k < columns; k++) means[k] += values[start + k];
  }
  for (let start = 0; start < values.length; start += columns) {
    for (let k = 0; k < columns; k++) values[start + k] -= means[k] / rows;
  }
}

export function pickRows({ columns, values }: DenseMatrix, rows: Int32Array): DenseMatrix {
  const picked = new Float32Array(rows.length * columns);
  rows.forEach((row, k) =>
    picked.set(values.subarray(row * columns, (row + 1) * columns), k * columns),
  );
  return { rows: rows.length, columns, values: picked };
}
