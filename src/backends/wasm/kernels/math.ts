/** The transcendental functions, each within a few units in the last place. */
import { routine } from "../assembler/function-writer.js";
import { byLane, call, larger, multiplyAdd, select, smaller } from "../assembler/instructions.js";
import { type Func, Value } from "../assembler/value.js";

const SIGN_BIT = -(2 ** 31);
/** Adding this to a number below 2^22 rounds it, and leaves the whole part in the lowest bits. */
const ROUNDER = 1.5 * 2 ** 23;

const abs = (x: Value): Value => x.apply("abs");
const floor = (x: Value): Value => x.apply("floor");
const withSignOf = (magnitude: Value, x: Value): Value =>
  magnitude.as("i").xor(x.as("i").and(SIGN_BIT)).as("f");

/** The coefficients start with the constant term. */
const polynomial = (x: Value, [first, ...higher]: readonly number[]): Value =>
  higher.length === 0 ? x.like(first) : multiplyAdd(polynomial(x, higher), x, first);

/** e^r - 1 for |r| ≤ ln(2) / 2, by its Taylor series. Pairs of terms shorten the chain of steps. */
function smallExpm1(r: Value): Value {
  const square = r.mul(r);
  const pair = (low: number, high: number): Value => polynomial(r, [1 / low, 1 / high]);
  const tail = multiplyAdd(pair(720, 5040), square, pair(24, 120));
  return multiplyAdd(multiplyAdd(tail, square, pair(2, 6)), square, r);
}

/**
 * e^x = 2^n e^r. ln 2 comes in two parts, the first so short that n times it is exact. Scaling by
 * 2 · 2^(n-1) reaches n = 128, and gives 0 in place of subnormal numbers, which can be slow.
 */
export function exp(x: Value): Value {
  const bounded = smaller(larger(x, -87.5), 89);
  const rounded = multiplyAdd(bounded, Math.LOG2E, ROUNDER);
  const n = rounded.sub(ROUNDER);
  const r = multiplyAdd(n, 0.693359375 - Math.LN2, multiplyAdd(n, -0.693359375, bounded));
  return multiplyAdd(smallExpm1(r), 2, 2).mul(rounded.as("i").add(126).shift("shl", 23).as("f"));
}

export const expm1 = (x: Value): Value => select(abs(x).lt(0.34), smallExpm1(x), exp(x).sub(1));

/** x = 2^e m with m between √½ and √2, and ln m = 2 artanh((m - 1) / (m + 1)). */
export function log(x: Value): Value {
  const isSubnormal = x.lt(2 ** -126);
  const bits = select(isSubnormal, x.mul(2 ** 23), x).as("i");
  const e = bits.sub(0x3f3504f3).shift("shr_s", 23);
  const m = bits.sub(e.shift("shl", 23)).as("f");
  const s = m.sub(1).div(m.add(1));
  const series = s.mul(polynomial(s.mul(s), [2, 2 / 3, 2 / 5, 2 / 7, 2 / 9]));
  const exponent = e.sub(select(isSubnormal, e.like(23), 0)).toFloat();
  const outside = select(x.eq(0), x.like(-Infinity), select(x.lt(0), x.like(NaN), x));
  return select(x.gt(0).and(x.lt(Infinity)), exponent.mul(Math.LN2).add(series), outside);
}

/** The factor x / (u - 1) undoes the rounding of u = 1 + x (Goldberg 1991, theorem 4). */
export function log1p(x: Value): Value {
  const u = x.add(1);
  return select(u.eq(1).or(u.eq(Infinity)), x, log(u).mul(x.div(u.sub(1))));
}

export function logAddExp(a: Value, b: Value): Value {
  const gap = select(a.eq(b), a.like(0), abs(a.sub(b)));
  return larger(a, b).add(log1p(exp(gap.apply("neg"))));
}

export function tanh(x: Value): Value {
  const e = expm1(smaller(abs(x), 10).mul(2));
  return withSignOf(e.div(e.add(2)), x);
}

export const sigmoid = (x: Value): Value => x.like(1).div(exp(x.apply("neg")).add(1));

const ERF_NEAR = [1, -3, 10, -42, 216, -1320, 9360, -75600, 685440, -6894720].map((n) => 1 / n);
const ERF_FAR = [0.254829592, -0.284496736, 1.421413741, -1.453152027, 1.061405429];

/** The Taylor series below 1, and Abramowitz and Stegun's 7.1.26 above. */
export function erf(x: Value): Value {
  const square = x.mul(x);
  const t = x.like(1).div(polynomial(abs(x), [1, 0.3275911]));
  const near = polynomial(square, ERF_NEAR).mul(x);
  const far = polynomial(t, ERF_FAR).mul(t);
  const complement = far.mul(exp(square.apply("neg")));
  const outer = withSignOf(x.like(1).sub(complement), x);
  return select(square.lt(1), near.mul(2 / Math.sqrt(Math.PI)), outer);
}

export function pow(a: Value, b: Value): Value {
  const size = exp(b.mul(log(abs(a))));
  const [isWhole, half] = [floor(b).eq(b), b.mul(0.5)];
  const signed = select(isWhole.and(floor(half).ne(half)), withSignOf(size, a), size);
  const isComplex = a.lt(0).and(a.gt(-Infinity)).and(isWhole.not());
  return select(b.eq(0).or(a.eq(1)), a.like(1), select(isComplex, a.like(NaN), signed));
}

/** The first two parts of π are so short that a whole number below 2^12 times them is exact. */
const PI_PARTS = [201 / 64, 2029 / 2 ** 21, Math.PI - 201 / 64 - 2029 / 2 ** 21];
const SINE_SERIES = [1, -6, 120, -5040, 362880, -39916800].map((n) => 1 / n);
/** Beyond this, those parts are too few, and the host's function takes over. */
const LARGEST_ANGLE = 4096;

/** sin(x + halfTurns · π), with halfTurns 0 or ½. */
function shiftedSine(name: string, halfTurns: number): (x: Value) => Value {
  const host: Func = { name, parameters: [{ name: "x", type: "f32" }], result: "f32", locals: [] };
  const ofVector = routine(`${name}_f32x4`, (out) => {
    const x = out.parameter("x", "f32x4");
    const rounded = out.let("rounded", polynomial(x, [halfTurns, 1 / Math.PI]).add(ROUNDER));
    const turns = rounded.sub(ROUNDER).sub(halfTurns);
    const r = PI_PARTS.reduce((rest, part) => rest.sub(turns.mul(part)), x);
    const sine = polynomial(r.mul(r), SINE_SERIES).mul(r);
    const y = out.let("y", sine.xor(rounded.as("i").shift("shl", 31)));
    const isFar = out.let("isFar", abs(x).gt(LARGEST_ANGLE));
    const exact = byLane([x], (angle) => call(host, angle));
    out.if(new Value("i32", "v128.any_true", [isFar]), () => out.set(y, select(isFar, exact, y)));
    out.return(y);
  });
  return (x) => (x.isVector ? call(ofVector(), x) : call(ofVector(), x.splat()).lane(0));
}

export const sin = shiftedSine("sin", 0);
export const cos = shiftedSine("cos", 0.5);
