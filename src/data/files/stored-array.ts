import type { Matrix, SparseMatrix } from "../../graph/graph-data.js";
import { fileError, invalid } from "./file-error.js";
import type { NumpyArray } from "./numpy-array.js";

/** A dense or sparse array of numbers or texts, whichever file it came from. */
export interface StoredArray {
  /** The file and the array, for messages. */
  readonly place: string;
  readonly shape: readonly number[];
  readonly holdsText?: boolean;
  /** A vector is one column. With `gaps`, NaN passes as a missing value. */
  matrix(gaps?: "gaps"): Matrix;
  /** The entries of a vector, exact even for 64-bit ids. */
  texts(): string[];
}

/** MATLAB has no vectors, only matrices of one row or one column. */
export const isVector = ({ shape }: Pick<StoredArray, "shape">): boolean =>
  shape.filter((size) => size !== 1).length <= 1;

export function denseArray(array: NumpyArray): StoredArray {
  const { place, shape } = array;
  return {
    place,
    shape,
    texts: () => array.texts(),
    matrix(gaps) {
      if (shape.length !== 1) array.withShape("rows", "columns");
      const [rows, columns = 1] = shape;
      return { rows, columns, values: gaps ? array.floatsWithGaps() : array.floats() };
    },
  };
}

/** `read` is called only when the values are needed, so that the shape can be checked first. */
export function sparseArray(
  place: string,
  shape: readonly number[],
  read: () => SparseMatrix,
): StoredArray {
  const texts = () => {
    const { rows, columns, row, column, values } = read();
    const entries = new Array<string>(rows * columns).fill("0");
    values.forEach((value, at) => (entries[row[at] * columns + column[at]] = String(value)));
    return entries;
  };
  return { place, shape, matrix: read, texts };
}

export function textArray(
  place: string,
  shape: readonly number[],
  read: () => string[] | undefined,
): StoredArray {
  const texts = () => {
    const entries = read();
    if (entries) return entries;
    throw fileError(place, "it holds Python objects", "Save it with astype(str) or astype(float)");
  };
  const matrix = () => {
    texts();
    throw invalid(place, "it holds text, where numbers are needed");
  };
  return { place, shape, holdsText: true, matrix, texts };
}
