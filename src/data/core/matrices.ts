import {
  type DenseMatrix,
  isSparse,
  type Matrix,
  type SparseMatrix,
} from "../../graph/graph-data.js";
import { NumberList } from "./number-list.js";

/** Up to this share of non-zeros, a list of entries is smaller and faster than full rows. */
const SPARSE_DENSITY = 0.1;

/** Collects the non-zero entries of a matrix. Each place may be added once. */
export class SparseBuilder {
  private readonly row = new NumberList(Int32Array);
  private readonly column = new NumberList(Int32Array);
  private readonly values = new NumberList(Float32Array);

  add(row: number, column: number, value: number): void {
    if (value === 0) return;
    this.row.push(row);
    this.column.push(column);
    this.values.push(value);
  }

  build(rows: number, columns: number): SparseMatrix {
    const [row, column] = [this.row.toArray(), this.column.toArray()];
    return { rows, columns, row, column, values: this.values.toArray() };
  }
}

/** Orders the entries by row, and keeps their order within a row. */
export function sortByRow(matrix: SparseMatrix): SparseMatrix {
  const next = new Int32Array(matrix.rows + 1);
  for (const row of matrix.row) next[row + 1]++;
  for (let row = 0; row < matrix.rows; row++) next[row + 1] += next[row];

  const sorted = emptySparse(matrix.rows, matrix.columns, matrix.values.length);
  matrix.row.forEach((row, entry) => {
    const place = next[row]++;
    sorted.row[place] = row;
    sorted.column[place] = matrix.column[entry];
    sorted.values[place] = matrix.values[entry];
  });
  return sorted;
}

export function transposed(matrix: Matrix): Matrix {
  const [rows, columns] = [matrix.columns, matrix.rows];
  if (isSparse(matrix)) return transposedSparse(matrix);
  const values = matrix.values.map(
    (_, at) => matrix.values[(at % columns) * rows + Math.floor(at / columns)],
  );
  return { rows, columns, values };
}

export const transposedSparse = ({
  rows,
  columns,
  row,
  column,
  values,
}: SparseMatrix): SparseMatrix =>
  sortByRow({ rows: columns, columns: rows, row: column, column: row, values });

export function emptySparse(rows: number, columns: number, entries: number): SparseMatrix {
  const [row, column] = [new Int32Array(entries), new Int32Array(entries)];
  return { rows, columns, row, column, values: new Float32Array(entries) };
}

export function sparseIfMostlyZero(matrix: DenseMatrix): Matrix {
  const { rows, columns, values } = matrix;
  let nonZeros = 0;
  for (let place = 0; place < values.length; place++) if (values[place] !== 0) nonZeros++;
  if (nonZeros > SPARSE_DENSITY * values.length) return matrix;

  const sparse = emptySparse(rows, columns, nonZeros);
  for (let place = 0, entry = 0; place < values.length; place++) {
    if (values[place] === 0) continue;
    sparse.row[entry] = Math.floor(place / columns);
    sparse.column[entry] = place % columns;
    sparse.values[entry++] = values[place];
  }
  return sparse;
}

/** For entries that were read from full rows, so that storing them in full is known to fit. */
export function denseIfMostlyFilled(matrix: SparseMatrix): Matrix {
  const { rows, columns } = matrix;
  if (matrix.values.length <= SPARSE_DENSITY * rows * columns) return matrix;
  const values = new Float32Array(rows * columns);
  matrix.values.forEach((value, entry) => {
    values[matrix.row[entry] * columns + matrix.column[entry]] = value;
  });
  return { rows, columns, values };
}

export function forEachEntry(
  matrix: Matrix,
  visit: (row: number, column: number, value: number) => void,
) {
  const { columns, values } = matrix;
  if (isSparse(matrix))
    values.forEach((value, at) => visit(matrix.row[at], matrix.column[at], value));
  else values.forEach((value, at) => visit(Math.floor(at / columns), at % columns, value));
}

/** Puts matrices with the same rows side by side. */
export function joinColumns(parts: readonly Matrix[]): Matrix {
  if (parts.length === 1) return parts[0];
  const entries = new SparseBuilder();
  let width = 0;
  for (const part of parts) {
    forEachEntry(part, (row, column, value) => entries.add(row, width + column, value));
    width += part.columns;
  }
  return denseIfMostlyFilled(sortByRow(entries.build(parts[0].rows, width)));
}

export function firstColumns(matrix: Matrix, count: number): SparseMatrix {
  const entries = new SparseBuilder();
  forEachEntry(matrix, (row, column, value) => {
    if (column < count) entries.add(row, column, value);
  });
  return entries.build(matrix.rows, count);
}

/** Moves each row to `newRow[row]`, or drops it if that is -1. Other rows of the result are 0. */
export function placeRows(matrix: Matrix, newRow: Int32Array, rows: number): Matrix {
  if (rows === matrix.rows && newRow.every((place, row) => place === row)) return matrix;
  const entries = new SparseBuilder();
  forEachEntry(matrix, (row, column, value) => {
    if (newRow[row] >= 0) entries.add(newRow[row], column, value);
  });
  return denseIfMostlyFilled(sortByRow(entries.build(rows, matrix.columns)));
}
