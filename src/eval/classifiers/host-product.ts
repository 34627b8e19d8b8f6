/** out = a bᵀ, where all three are stored row by row and the rows of a and b are `width` long. */
export function multiplyByTransposed(
  a: Float64Array,
  b: Float64Array,
  width: number,
  out: Float64Array,
): void {
  const rows = a.length / width;
  const columns = b.length / width;
  // A tile of 4 x 2 sums loads 6 values for 8 products, where a plain loop loads 16.
  // At the border a tile repeats the last row or column, so there is no separate remainder loop.
  for (let row0 = 0; row0 < rows; row0 += 4) {
    const row1 = Math.min(row0 + 1, rows - 1);
    const row2 = Math.min(row0 + 2, rows - 1);
    const row3 = Math.min(row0 + 3, rows - 1);
    for (let left = 0; left < columns; left += 2) {
      const right = Math.min(left + 1, columns - 1);
      let left0 = 0,
        left1 = 0,
        left2 = 0,
        left3 = 0;
      let right0 = 0,
        right1 = 0,
        right2 = 0,
        right3 = 0;
      for (let inner = 0; inner < width; inner++) {
        const a0 = a[row0 * width + inner];
        const a1 = a[row1 * width + inner];
        const a2 = a[row2 * width + inner];
        const a3 = a[row3 * width + inner];
        const bLeft = b[left * width + inner];
        const bRight = b[right * width + inner];
        left0 += a0 * bLeft;
        left1 += a1 * bLeft;
        left2 += a2 * bLeft;
        left3 += a3 * bLeft;
        right0 += a0 * bRight;
        right1 += a1 * bRight;
        right2 += a2 * bRight;
        right3 += a3 * bRight;
      }
      out[row0 * columns + left] = left0;
      out[row1 * columns + left] = left1;
      out[row2 * columns + left] = left2;
      out[row3 * columns + left] = left3;
      out[row0 * columns + right] = right0;
      out[row1 * columns + right] = right1;
      out[row2 * columns + right] = right2;
      out[row3 * columns + right] = right3;
    }
  }
}

/** Writes the transpose of a matrix whose rows are `width` long into `out`, and returns that. */
export function transpose(matrix: Float64Array, width: number, out: Float64Array): Float64Array {
  const rows = matrix.length / width;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < width; column++) {
      out[column * rows + row] = matrix[row * width + column];
    }
  }
  return out;
}
