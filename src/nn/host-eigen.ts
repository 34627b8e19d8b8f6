// Householder reduction, then implicit QR steps with Wilkinson's shift (Golub and Van Loan,
// algorithms 8.3.1 to 8.3.3). Vectors are kept as rows, so every inner loop is contiguous.
import { fail } from "../ir/origin.js";

/** Eigenvalues, and a unit eigenvector for each: vector k is row k of `vectors`. */
export interface HostSpectrum {
  readonly values: Float64Array;
  readonly vectors: Float64Array;
}

interface Tridiagonal {
  readonly diagonal: Float64Array;
  /** Entry k joins k and k + 1. */
  readonly beside: Float64Array;
}

const MOST_STEPS_PER_VALUE = 60;

/**
 * Decomposes the symmetric part of a square matrix, given row by row, in f64. The values ascend
 * unless `descending` is set. The largest entry of each vector is positive.
 */
export function hostEigen(matrix: ArrayLike<number>, { descending = false } = {}): HostSpectrum {
  const size = Math.sqrt(matrix.length);
  if (!Number.isInteger(size)) fail("eigen", `${matrix.length} values are not a square matrix`);
  const { entries, scale } = scaledSymmetricPart(matrix, size);
  const band = tridiagonalize(entries, size);
  const basis = multiplyReflections(entries, size);
  diagonalize(band, basis);

  const { diagonal } = band;
  const order = [...diagonal.keys()].sort((a, b) => diagonal[a] - diagonal[b]);
  if (descending) order.reverse();
  const vectors = new Float64Array(size * size);
  order.forEach((from, to) => {
    const vector = basis.subarray(from * size, (from + 1) * size);
    const sign = Math.sign(vector.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)));
    for (let k = 0; k < size; k++) vectors[to * size + k] = sign * vector[k];
  });
  return { values: Float64Array.from(order, (k) => diagonal[k] * scale), vectors };
}

/** Dividing by the largest entry keeps the squares from overflowing. */
function scaledSymmetricPart(matrix: ArrayLike<number>, size: number) {
  let scale = Number.MIN_VALUE;
  for (let at = 0; at < matrix.length; at++) scale = Math.max(scale, Math.abs(matrix[at]));
  if (!Number.isFinite(scale)) {
    fail("eigen", `the matrix holds ${scale}; if training has diverged, lower the learning rate`);
  }
  const entries = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      entries[i * size + j] = (matrix[i * size + j] / scale + matrix[j * size + i] / scale) / 2;
    }
  }
  return { entries, scale };
}

/** Works on the upper triangle. Row k is left holding v, for the k-th reflection I - v vᵀ. */
function tridiagonalize(a: Float64Array, size: number): Tridiagonal {
  const [diagonal, beside, w] = [0, 1, 2].map(() => new Float64Array(size));
  for (let k = 0; k < size; k++) {
    const v = a.subarray(k * size, (k + 1) * size);
    diagonal[k] = v[k];
    let squares = 0;
    for (let j = k + 1; j < size; j++) squares += v[j] * v[j];
    if (squares < Number.EPSILON ** 4) {
      v.fill(0);
      continue;
    }
    beside[k] = v[k + 1] > 0 ? -Math.sqrt(squares) : Math.sqrt(squares);
    const stretch = 1 / Math.sqrt(squares - beside[k] * v[k + 1]);
    v[k + 1] -= beside[k];
    for (let j = k + 1; j < size; j++) v[j] *= stretch;
    reflectBothSides(a, v, k + 1, w.fill(0));
  }
  return { diagonal, beside };
}

/** A - v wᵀ - w vᵀ, with w = A v - (vᵀ A v / 2) v, on the rows and columns from `first` on. */
function reflectBothSides(a: Float64Array, v: Float64Array, first: number, w: Float64Array): void {
  const size = v.length;
  let half = 0;
  for (let i = first; i < size; i++) {
    const row = i * size;
    const own = v[i];
    let sum = a[row + i] * own;
    for (let j = i + 1; j < size; j++) {
      sum += a[row + j] * v[j];
      w[j] += a[row + j] * own;
    }
    w[i] += sum;
    half += (w[i] * own) / 2;
  }
  for (let i = first; i < size; i++) w[i] -= half * v[i];
  for (let i = first; i < size; i++) {
    const row = i * size;
    const ownV = v[i];
    const ownW = w[i];
    for (let j = i; j < size; j++) a[row + j] -= ownV * w[j] + ownW * v[j];
  }
}

/** Last reflection first, so that each touches only the trailing block. */
function multiplyReflections(reflections: Float64Array, size: number): Float64Array {
  const basis = new Float64Array(size * size);
  for (let k = 0; k < size; k++) basis[k * size + k] = 1;
  for (let k = size - 2; k >= 0; k--) {
    const v = reflections.subarray(k * size, (k + 1) * size);
    for (let row = (k + 1) * size; row < basis.length; row += size) {
      let along = 0;
      for (let j = k + 1; j < size; j++) along += basis[row + j] * v[j];
      for (let j = k + 1; j < size; j++) basis[row + j] -= along * v[j];
    }
  }
  return basis;
}

function diagonalize(band: Tridiagonal, basis: Float64Array): void {
  const { diagonal, beside } = band;
  const norm = diagonal.reduce(
    (most, x, k) => Math.max(most, Math.abs(x) + Math.abs(beside[k])),
    0,
  );
  const isJoined = (k: number): boolean => Math.abs(beside[k]) > Number.EPSILON * norm;
  for (let last = diagonal.length - 1; last > 0; last--) {
    for (let steps = 0; isJoined(last - 1); steps++) {
      if (steps === MOST_STEPS_PER_VALUE) fail("eigen", "the QR iteration did not converge");
      let first = last - 1;
      while (first > 0 && isJoined(first - 1)) first--;
      chaseBulge(band, basis, first, last);
    }
  }
}

function chaseBulge(band: Tridiagonal, basis: Float64Array, first: number, last: number): void {
  const { diagonal: d, beside: e } = band;
  const gap = (d[last - 1] - d[last]) / 2;
  const root = (gap < 0 ? -1 : 1) * Math.sqrt(gap ** 2 + e[last - 1] ** 2);
  let x = d[first] - d[last] + e[last - 1] ** 2 / (gap + root);
  let bulge = e[first];
  for (let k = first; k < last; k++) {
    const length = Math.sqrt(x * x + bulge * bulge);
    const cos = length > 0 ? x / length : 1;
    const sin = length > 0 ? bulge / length : 0;
    if (k > first) e[k - 1] = length;
    const turned = (d[k + 1] - d[k]) * sin + 2 * cos * e[k];
    d[k] += sin * turned;
    d[k + 1] -= sin * turned;
    x = e[k] = cos * turned - e[k];
    if (k + 1 < last) {
      bulge = sin * e[k + 1];
      e[k + 1] *= cos;
    }
    rotateRows(basis, k * d.length, d.length, cos, sin);
  }
}

function rotateRows(basis: Float64Array, start: number, size: number, cos: number, sin: number) {
  for (let at = start, end = start + size; at < end; at++) {
    const upper = basis[at];
    const lower = basis[at + size];
    basis[at] = cos * upper + sin * lower;
    basis[at + size] = cos * lower - sin * upper;
  }
}
