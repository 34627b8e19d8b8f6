// A few eigenpairs of a sparse matrix, by subspace iteration with a Chebyshev filter (Zhou and Saad
// 2007). Unlike Lanczos, it works on a block of vectors, and so finds every copy of a repeated value.
import { range } from "../ir/axis.js";
import { hostEigen } from "./host-eigen.js";

/** A square matrix as a list of entries. Those at one place add up. */
export interface Entries {
  readonly size: number;
  readonly row: Int32Array;
  readonly column: Int32Array;
  readonly value: Float64Array;
}

type Vector = Float64Array;

/** Up to this size the dense solver is the faster. */
const DENSE_SIZE = 80;
const SPARE_VECTORS = 4;
const MOST_ROUNDS = 100;
/** The residual that is accepted, over the norm of the matrix. */
const TOLERANCE = 1e-10;
/** The most by which one filter favours a vector. Much more would drown the others in rounding. */
const GAIN = 1e8;
const MOST_DEGREE = 60;

/** The unit eigenvectors of the `modes` largest values of a matrix's symmetric part, one a row. */
export function leadingVectors(matrix: Entries, modes: number): Float64Array {
  const { size, row, column, value } = matrix;
  const isWorthIt = size > Math.max(DENSE_SIZE, 8 * modes) && value.length < (size * size) / 8;
  const found = isWorthIt && iterate(upperTriangle(matrix), modes);
  if (found) return found;
  const dense = new Float64Array(size * size);
  for (let k = 0; k < value.length; k++) dense[row[k] * size + column[k]] += value[k];
  return hostEigen(dense, { descending: true, modes }).vectors;
}

/** The U for which U + Uᵀ is the symmetric part. */
function upperTriangle({ size, row, column, value }: Entries): Entries {
  const sums = new Map<number, number>();
  value.forEach((own, k) => {
    const place = Math.min(row[k], column[k]) * size + Math.max(row[k], column[k]);
    if (own !== 0) sums.set(place, (sums.get(place) ?? 0) + own / 2);
  });
  const places = [...sums.keys()];
  return {
    size,
    row: new Int32Array(places.map((place) => place / size)),
    column: new Int32Array(places.map((place) => place % size)),
    value: new Float64Array(sums.values()),
  };
}

/** Gives nothing if the values lie too close together to be told apart in time. */
function iterate(upper: Entries, modes: number): Float64Array | undefined {
  const { size } = upper;
  const ones = new Float64Array(size).fill(1);
  const rowSums = product({ ...upper, value: upper.value.map(Math.abs) }, ones);
  const bound = rowSums.reduce((most, sum) => Math.max(most, sum));
  if (!(bound > 0 && bound < Infinity)) return undefined;
  // Any start will do that has no pattern in common with the matrix.
  let block: Vector[] = range(modes + SPARE_VECTORS).map((k) =>
    ones.map((_, j) => Math.sin((k * size + j + 1) ** 2)),
  );
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { values, vectors } = ritzPairs(upper, block);
    const wanted = vectors.slice(0, modes);
    const isSettled = (vector: Vector, k: number): boolean => {
      const residual = addScaled(product(upper, vector), vector, -values[k]);
      return inner(residual, residual) < (TOLERANCE * bound) ** 2;
    };
    if (wanted.every(isSettled)) return new Float64Array(wanted.flatMap((own) => [...own]));
    const damped = { from: -bound, to: Math.max(values[values.length - 1], -bound / 2) };
    block = vectors.map((vector) => filter(upper, vector, damped));
  }
  return undefined;
}

/** The best eigenpairs within the span of a block, largest first. */
function ritzPairs(upper: Entries, block: Vector[]): { values: Vector; vectors: Vector[] } {
  block.forEach((vector, k) => orthonormalize(vector, block.slice(0, k)));
  const images = block.map((vector) => product(upper, vector));
  const small = block.flatMap((vector) => images.map((image) => inner(vector, image)));
  const { values, vectors: mixes } = hostEigen(small, { descending: true });
  const mixed = (k: number): Vector =>
    block.reduce(
      (sum, vector, j) => addScaled(sum, vector, mixes[k * block.length + j]),
      new Float64Array(upper.size),
    );
  return { values, vectors: range(block.length).map(mixed) };
}

/** Gram-Schmidt, twice, since one pass leaves rounding errors along the earlier vectors. */
function orthonormalize(vector: Vector, earlier: readonly Vector[]): void {
  for (const other of [...earlier, ...earlier]) addScaled(vector, other, -inner(vector, other));
  const length = Math.sqrt(inner(vector, vector));
  for (let k = 0; k < vector.length; k++) vector[k] /= length;
}

/** Applies a polynomial of the matrix that is within ±1 on an interval, and steep above it. */
function filter(upper: Entries, start: Vector, { from, to }: { from: number; to: number }): Vector {
  const [centre, radius] = [(to + from) / 2, (to - from) / 2];
  const steepness = Math.acosh(Math.max(1, (-from - centre) / radius));
  const degree = Math.min(MOST_DEGREE, Math.acosh(GAIN) / steepness);
  let [current, previous]: Vector[] = [start, new Float64Array(start.length)];
  for (let step = 0; step < degree; step++) {
    const scale = (step === 0 ? 1 : 2) / radius;
    for (let k = 0; k < start.length; k++) previous[k] = -previous[k] - scale * centre * current[k];
    [current, previous] = [product(upper, current, scale, previous), current];
  }
  return current;
}

/** Adds scale · (U + Uᵀ) x to `sum`. */
function product(upper: Entries, x: Vector, scale = 1, sum: Vector = new Float64Array(x.length)) {
  const { row, column, value } = upper;
  for (let k = 0; k < value.length; k++) {
    const i = row[k];
    const j = column[k];
    const entry = scale * value[k];
    sum[i] += entry * x[j];
    sum[j] += entry * x[i];
  }
  return sum;
}

function inner(a: Vector, b: Vector): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

function addScaled(sum: Vector, x: Vector, scale: number): Vector {
  for (let k = 0; k < x.length; k++) sum[k] += scale * x[k];
  return sum;
}
