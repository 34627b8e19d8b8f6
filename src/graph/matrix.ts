import type { HostTensor } from "../ir/host-tensor.js";
import { fail } from "../ir/origin.js";
import { type DenseMatrix, isSparse, type Matrix, type SparseMatrix } from "./graph-data.js";

export function countNonZeros({ values }: Matrix): number {
  let count = 0;
  for (let at = 0; at < values.length; at++) if (values[at] !== 0) count++;
  return count;
}

export function toDense(matrix: Matrix): DenseMatrix {
  if (!isSparse(matrix)) return matrix;
  const { rows, columns, row, column } = matrix;
  const values = new Float32Array(rows * columns);
  matrix.values.forEach((value, k) => (values[row[k] * columns + column[k]] = value));
  return { rows, columns, values };
}

export function toSparse(matrix: Matrix): SparseMatrix {
  if (isSparse(matrix)) return matrix;
  const { rows, columns } = matrix;
  const count = countNonZeros(matrix);
  const [row, column] = [new Int32Array(count), new Int32Array(count)];
  const values = new Float32Array(count);
  for (let at = 0, k = 0; k < count; at++) {
    if (matrix.values[at] === 0) continue;
    row[k] = Math.floor(at / columns);
    column[k] = at % columns;
    values[k++] = matrix.values[at];
  }
  return { rows, columns, row, column, values };
}

/** A computed tensor of two axes, as the probes and other host functions take it. */
export function asMatrix({ data, shape }: HostTensor): DenseMatrix {
  if (shape.length !== 2)
    fail("asMatrix", `needs two axes, but the shape is [${shape.join(", ")}]`);
  const values = data instanceof Float32Array ? data : Float32Array.from(data);
  return { rows: shape[0], columns: shape[1], values };
}
