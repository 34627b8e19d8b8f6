import type { SparseMatrix } from "../../graph/graph-data.js";
import { sortByRow } from "../core/matrices.js";
import { invalid } from "./file-error.js";
import { checkCount } from "./limits.js";
import type { NumpyArray } from "./numpy-array.js";

/** The parts of a SciPy matrix in compressed sparse row form. */
export interface CsrArrays {
  readonly shape: ArrayLike<number>;
  readonly indptr: NumpyArray;
  readonly indices: NumpyArray;
  readonly data: NumpyArray;
}

/** Checks the parts against each other. As in SciPy, entries at one place add up. */
export function sparseFromCsr({ shape, indptr, indices, data }: CsrArrays): SparseMatrix {
  const [rows, columns] = [shape[0], shape[1]];
  checkCount(data.place, Math.max(rows, columns), "rows or columns");
  const column = indices.withShape("entries").indicesBelow(columns);
  const values = data.withShape(column.length).floats();
  const start = indptr.withShape(rows + 1).indicesBelow(column.length + 1);
  const rises = start.every((offset, index) => index === 0 || offset >= start[index - 1]);
  if (!rises || start[0] !== 0 || start[rows] !== column.length) {
    throw invalid(indptr.place, `the row offsets do not rise from 0 to ${column.length}`);
  }
  return mergeRows(data.place, { rows, columns, column, values }, start);
}

/** Takes entries in any order. Those at one place add up. */
export function sparseFromEntries(place: string, entries: SparseMatrix): SparseMatrix {
  checkCount(place, Math.max(entries.rows, entries.columns), "rows or columns");
  const start = new Int32Array(entries.rows + 1);
  for (const row of entries.row) start[row + 1]++;
  for (let row = 0; row < entries.rows; row++) start[row + 1] += start[row];
  return mergeRows(place, sortByRow(entries), start);
}

function mergeRows(
  place: string,
  { rows, columns, column, values }: Omit<SparseMatrix, "row">,
  start: Int32Array,
): SparseMatrix {
  const row = new Int32Array(column.length);
  let kept = 0;
  for (let index = 0; index < rows; index++) {
    const [first, end] = [start[index], start[index + 1]];
    sortAndMerge(column.subarray(first, end), values.subarray(first, end));
    for (let entry = first; entry < end; entry++) {
      if (values[entry] === 0) continue;
      if (!Number.isFinite(values[entry])) {
        throw invalid(place, `repeated entries of row ${index} add up to infinity`);
      }
      row[kept] = index;
      column[kept] = column[entry];
      values[kept++] = values[entry];
    }
  }
  return {
    rows,
    columns,
    row: row.subarray(0, kept),
    column: column.subarray(0, kept),
    values: values.subarray(0, kept),
  };
}

/** Works on one row in place. Entries that merging frees are left with the value 0. */
function sortAndMerge(column: Int32Array, values: Float32Array): void {
  if (column.every((current, entry) => entry === 0 || current > column[entry - 1])) return;
  const sums = new Map<number, number>();
  column.forEach((key, entry) => sums.set(key, (sums.get(key) ?? 0) + values[entry]));
  values.fill(0);
  const distinct = Int32Array.from(sums.keys()).sort();
  column.set(distinct);
  distinct.forEach((key, entry) => (values[entry] = sums.get(key) ?? 0));
}
