/** Scaling by columns, for rows whose length is part of what they say. */
import type { DenseMatrix } from "../graph/graph-data.js";

/** Up to this width, the length is a large part of a row, and one column's unit can drown the rest. */
export const NARROW = 16;
/** Rows whose squared cosine with one line is above this, on average, differ mostly in length. */
const ON_ONE_LINE = 0.99;
/** A deviation below this share of the mean is the rounding of f32. */
const ROUNDING = 1e-7;
const MOSTLY_ZERO = 0.5;

const allRows = ({ rows }: DenseMatrix): Int32Array => new Int32Array(rows).map((_, row) => row);

/**
 * Each column with mean 0 and deviation `size` among `items`. One that is mostly 0 is measured by
 * its other values instead, so that a rare category does not outweigh the rest.
 */
export function standardColumns(
  matrix: DenseMatrix,
  items = allRows(matrix),
  size = 1,
): DenseMatrix {
  const { rows, columns, values } = matrix;
  const [means, spreads, squares, filled] = [0, 1, 2, 3].map(() => new Float64Array(columns));
  for (const item of items) {
    for (let k = 0; k < columns; k++) means[k] += values[item * columns + k] / items.length;
  }
  for (const item of items) {
    for (let k = 0; k < columns; k++) {
      const value = values[item * columns + k];
      spreads[k] += (value - means[k]) ** 2 / items.length;
      squares[k] += value * value;
      if (value !== 0) filled[k]++;
    }
  }
  const factors = means.map((mean, k) => {
    if (Math.sqrt(spreads[k]) <= ROUNDING * Math.abs(mean)) return 0;
    const isSparse = filled[k] < MOSTLY_ZERO * items.length;
    return size / Math.sqrt(isSparse ? squares[k] / filled[k] : spreads[k]);
  });
  const scaled = values.map((value, at) => (value - means[at % columns]) * factors[at % columns]);
  return { rows, columns, values: scaled };
}

/** Whether the rows of `items` all but lie on one line through 0, so that unit rows would be alike. */
export function lieOnOneLine(matrix: DenseMatrix, items = allRows(matrix)): boolean {
  const { columns, values } = matrix;
  const line = new Float64Array(columns);
  const measure = (item: number) => {
    let [along, squares] = [0, 0];
    for (let k = 0, at = item * columns; k < columns; k++, at++) {
      along += values[at] * line[k];
      squares += values[at] * values[at];
    }
    return { along, length: Math.sqrt(squares) };
  };
  const pointing = items.filter((item) => measure(item).length > 0);
  for (const item of pointing) {
    const { along, length } = measure(item);
    const factor = (along < 0 ? -1 : 1) / length;
    for (let k = 0; k < columns; k++) line[k] += factor * values[item * columns + k];
  }
  const shared = pointing.reduce((sum, item) => {
    const { along, length } = measure(item);
    return sum + (along / length) ** 2;
  }, 0);
  return shared > ON_ONE_LINE * pointing.length * line.reduce((sum, part) => sum + part * part, 0);
}

/** Whether one accuracy on `count` items beats another by over a standard error. Both are shares. */
export function isClearlyBetter(accuracy: number, usual: number, count: number): boolean {
  const mean = (accuracy + usual) / 2;
  return accuracy - usual > Math.sqrt((mean * (1 - mean)) / count);
}
