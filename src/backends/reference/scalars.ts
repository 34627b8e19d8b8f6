/** The meaning of each elementwise function. */
import type { DType, ScalarFunction } from "../../ir/scalar-functions.js";

type Scalar = (a: number, b: number, c: number) => number;

/** Wellons's "lowbias32" integer mixer, a bijection on 32-bit words. */
function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  word = Math.imul(word ^ (word >>> 15), 0x846ca68b);
  return word ^ (word >>> 16);
}

export const hash: Scalar = (counter, key0, key1) => mix(mix((counter + key0) | 0) ^ key1);

/** The midpoints of 2^23 equal cells, all exact in f32. */
export const unitInterval = (bits: number): number => ((bits >>> 9) + 0.5) / 2 ** 23;

/** erf x = 2/√π e^(-x²) Σ 2^n x^(2n+1) / (2n+1)!!, whose terms never cancel. */
function erf(x: number): number {
  if (Math.abs(x) > 6) return Math.sign(x);
  let sum = x;
  for (let term = x, n = 1; Math.abs(term) > 1e-17 * Math.abs(sum); n++) {
    term *= (2 * x * x) / (2 * n + 1);
    sum += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

export const logAddExp = (a: number, b: number): number =>
  a === b ? a + Math.LN2 : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));

const real: Record<ScalarFunction, Scalar> = {
  neg: (x) => -x,
  abs: (x) => Math.abs(x),
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  max: (a, b) => Math.max(a, b),
  min: (a, b) => Math.min(a, b),
  div: (a, b) => a / b,
  pow: (a, b) => (a === 1 ? 1 : a ** b),
  logAddExp,
  exp: (x) => Math.exp(x),
  expm1: (x) => Math.expm1(x),
  log: (x) => Math.log(x),
  log1p: (x) => Math.log1p(x),
  sqrt: (x) => Math.sqrt(x),
  tanh: (x) => Math.tanh(x),
  sigmoid: (x) => 1 / (1 + Math.exp(-x)),
  asinh: Math.asinh,
  erf,
  sin: (x) => Math.sin(x),
  cos: (x) => Math.cos(x),
  floor: (x) => Math.floor(x),
  // Both round toward zero. Dividing by zero gives the dividend and no remainder, as in WGSL.
  quotient: (a, b) => (b === 0 ? a : Math.trunc(a / b)),
  remainder: (a, b) => (b === 0 ? 0 : a % b),
  less: (a, b) => Number(a < b),
  lessEqual: (a, b) => Number(a <= b),
  equal: (a, b) => Number(a === b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  not: (a) => 1 - a,
  select: (test, a, b) => (test ? a : b),
  toF32: (x) => x,
  // Rounds toward zero and stops at the ends of the range that f32 and i32 share. NaN gives 0.
  toI32: (x) => Math.trunc(Math.min(Math.max(x, -(2 ** 31)), 2 ** 31 - 128)),
  hash,
  unitInterval,
};

/** An i32 result wraps when it is stored; only a product could lose bits before that. */
export const scalarFunction = (fn: ScalarFunction, result: DType): Scalar =>
  fn === "mul" && result === "i32" ? (a, b) => Math.imul(a, b) : real[fn];
