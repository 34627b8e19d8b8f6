/** Solves (A + ridge · I) x = b for a symmetric A, of which only the lower triangle is read. */
export function solveRidge(a: Float64Array, ridge: number, b: Float64Array): Float64Array {
  const size = b.length;
  const lower = a.slice();
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = lower[i * size + j];
      for (let k = 0; k < j; k++) sum -= lower[i * size + k] * lower[j * size + k];
      lower[i * size + j] =
        i === j ? Math.sqrt(Math.max(sum, 0) + ridge) : sum / lower[j * size + j];
    }
  }
  const x = b.slice();
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < i; k++) x[i] -= lower[i * size + k] * x[k];
    x[i] /= lower[i * size + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) x[i] -= lower[k * size + i] * x[k];
    x[i] /= lower[i * size + i];
  }
  return x;
}

/** Adds weight · row rowᵀ to the lower triangle of `sum`. */
export function addOuterProduct(sum: Float64Array, row: Float64Array, weight: number): void {
  for (let i = 0; i < row.length; i++) {
    const [factor, start] = [weight * row[i], i * row.length];
    for (let j = 0; j <= i; j++) sum[start + j] += factor * row[j];
  }
}
