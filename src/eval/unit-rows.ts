import type { DenseMatrix } from "../graph/graph-data.js";

/** Each row at length 1. A zero row stays zero. */
export function unitRows({ rows, columns, values }: DenseMatrix): DenseMatrix {
  const scaled = values.slice();
  for (let start = 0; start < scaled.length; start += columns) {
    const row = scaled.subarray(start, start + columns);
    const length = Math.sqrt(row.reduce((sum, value) => sum + value * value, 0)) || 1;
    row.forEach((value, k) => (row[k] = value / length));
  }
  return { rows, columns, values: scaled };
}
