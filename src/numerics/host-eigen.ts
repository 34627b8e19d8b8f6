// Householder reduction, then implicit QR steps with Wilkinson's shift (Golub and Van Loan,
// algorithms 8.3.1 to 8.3.3). The transformations are recorded, and undone on the wanted vectors only.
import { described } from "../dsl/checks.js";
import { warnUnknown } from "../dsl/mistakes/unknown-options.js";
import { range } from "../ir/axis.js";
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

/** For each rotation in turn: the first of its two rows, its cosine and its sine. */
type Rotations = number[];

const MOST_STEPS_PER_VALUE = 60;

/**
 * Decomposes the symmetric part of a square matrix, given row by row, in f64. The values ascend
 * unless `descending` is set. The largest entry of each vector is positive. With `modes` it gives
 * at most that many pairs, the first in this order, in a fraction of the time.
 */
export function hostEigen(
  matrix: ArrayLike<number>,
  options: { descending?: boolean | undefined; modes?: number | undefined } = {},
): HostSpectrum {
  warnUnknown("hostEigen", options, ["descending", "modes"]);
  const { descending = false, modes = Infinity } = options;
  const size = Math.sqrt(matrix.length);
  if (!Number.isInteger(size)) fail("eigen", `${matrix.length} values are not a square matrix`);
  if (!(modes >= 0 && modes === Math.floor(modes))) {
    fail("eigen", `modes must be a whole number, 0 or more, but is ${described(modes)}`);
  }
  const { entries, scale } = scaledSymmetricPart(matrix, size);
  const band = tridiagonalize(entries, size);
  const rotations = diagonalize(band);

  const { diagonal } = band;
  const order = range(size).sort((a, b) => diagonal[a] - diagonal[b]);
  const wanted = (descending ? order.reverse() : order).slice(0, modes);
  const columns = new Float64Array(size * wanted.length);
  wanted.forEach((row, k) => (columns[row * wanted.length + k] = 1));
  undoRotations(rotations, columns, wanted.length);
  undoReflections(entries, columns, wanted.length);
  return {
    values: new Float64Array(wanted.map((k) => diagonal[k] * scale)),
    vectors: signedRows(columns, wanted.length),
  };
}

/** Turns each column into a row whose largest entry is positive. */
function signedRows(columns: Float64Array, width: number): Float64Array {
  const [rows, size] = [new Float64Array(columns.length), columns.length / width];
  for (let k = 0; k < width; k++) {
    let largest = 0;
    for (let at = k; at < columns.length; at += width) {
      if (Math.abs(columns[at]) > Math.abs(largest)) largest = columns[at];
    }
    for (let j = 0; j < size; j++) rows[k * size + j] = Math.sign(largest) * columns[j * width + k];
  }
  return rows;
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

function undoReflections(reflections: Float64Array, columns: Float64Array, width: number): void {
  const [size, along] = [columns.length / width, new Float64Array(width)];
  for (let k = size - 2; k >= 0; k--) {
    along.fill(0);
    for (let j = k + 1; j < size; j++) {
      const v = reflections[k * size + j];
      for (let c = 0, at = j * width; c < width; c++) along[c] += v * columns[at + c];
    }
    for (let j = k + 1; j < size; j++) {
      const v = reflections[k * size + j];
      for (let c = 0, at = j * width; c < width; c++) columns[at + c] -= v * along[c];
    }
  }
}

function diagonalize(band: Tridiagonal): Rotations {
  const rotations: Rotations = [];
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
      chaseBulge(band, rotations, first, last);
    }
  }
  return rotations;
}

function chaseBulge(band: Tridiagonal, rotations: Rotations, first: number, last: number): void {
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
    rotations.push(k, cos, sin);
  }
}

function undoRotations(rotations: Rotations, columns: Float64Array, width: number): void {
  for (let turn = rotations.length - 3; turn >= 0; turn -= 3) {
    const cos = rotations[turn + 1];
    const sin = rotations[turn + 2];
    for (let at = (rotations[turn] | 0) * width, end = at + width; at < end; at++) {
      const upper = columns[at];
      const lower = columns[at + width];
      columns[at] = cos * upper - sin * lower;
      columns[at + width] = cos * lower + sin * upper;
    }
  }
}
