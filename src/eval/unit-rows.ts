import type { DenseMatrix } from "../graph/graph-data.js";

/** Brings each row to length 1, in place. A zero row stays zero. */
export function makeUnitRows(matrix: DenseMatrix): DenseMatrix {
  const { columns, values } = matrix;
  for (let start = 0; start < values.length; start += columns) {
    let squares = 0;
    for (let at = start; at < start + columns; at++) squares += values[at] * values[at];
    const length = Math.sqrt(squares) || 1;
    for (let at = start; at < start + columns; at++) values[at] /= length;
  }
  return matrix;
}

/** A copy with each row at length 1. */
export const unitRows = ({ rows, columns, values }: DenseMatrix): DenseMatrix =>
  makeUnitRows({ rows, columns, values: values.slice() });
