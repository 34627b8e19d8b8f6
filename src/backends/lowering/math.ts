/**
 * The transcendental functions, each within a few units in the last place. A GPU's driver may
 * reorder arithmetic, and assume that no value is NaN or infinite. So those cases are decided on the
 * bits, and a target with such drivers has its own `exp`, `sin` and `cos`, which rely on the order.
 */
import { range } from "../../ir/axis.js";
import { apply, call, constant, max, min, not, type Operand, pack } from "./values.js";
import { select, shuffle, type Value, valueOf, vector } from "./values.js";
import { sharedRoutine } from "./writer.js";

export const [SIGN_BIT, MAGNITUDE, INFINITY_BITS] = [-(2 ** 31), 0x7fffffff, 0x7f800000];
const [ONE_BITS, ROOT_OF_HALF_BITS] = [0x3f800000, 0x3f3504f3];
/** Adding this to a number below 2^22 rounds it, and leaves the whole part in the lowest bits. */
const ROUNDER = 1.5 * 2 ** 23;

const abs = (x: Value): Value => apply("abs", x);
const floor = (x: Value): Value => apply("floor", x);
const expOfMinus = (x: Value): Value => apply("exp", apply("neg", x));
const multiplyAdd = (a: Value, b: Operand, c: Operand): Value => apply("multiplyAdd", a, b, c);
const flipped = (x: Value, bits: Value): Value => apply("xor", x.as("i32"), bits).as("f32");
const withSignOf = (size: Value, x: Value): Value => flipped(size, x.as("i32").and(SIGN_BIT));

const magnitudeBits = (x: Value): Value => x.as("i32").and(MAGNITUDE);
export const isFinite = (x: Value): Value => magnitudeBits(x).lt(INFINITY_BITS);

/** An integer with the order of the value: -0 equals 0, and NaN is last. */
export function sortKey(x: Value): Value {
  if (x.dtype !== "f32") return x;
  const signed = select(x.as("i32").lt(0), apply("neg", magnitudeBits(x)), magnitudeBits(x));
  return select(magnitudeBits(x).gt(INFINITY_BITS), MAGNITUDE, signed);
}

/** The coefficients start with the constant term. */
const polynomial = (x: Value, [first, ...higher]: readonly number[]): Value =>
  higher.length === 0 ? constant(x, first) : multiplyAdd(polynomial(x, higher), x, first);

/** Combines the lanes of a vector by a fixed tree. */
export function acrossLanes(x: Value, lanes: number, join: (a: Value, b: Value) => Value): Value {
  for (let distance = lanes / 2; distance >= 1; distance /= 2) {
    const partners = range(lanes).map((lane) => lane ^ distance);
    x = join(x, shuffle(x, x, partners));
  }
  return x.lane(0);
}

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
function exp(x: Value): Value {
  const bounded = min(max(x, -87.5), 89);
  const rounded = multiplyAdd(bounded, Math.LOG2E, ROUNDER + 126);
  const n = rounded.sub(ROUNDER + 126);
  const r = multiplyAdd(n, 0.693359375 - Math.LN2, multiplyAdd(n, -0.693359375, bounded));
  return multiplyAdd(smallExpm1(r), 2, 2).mul(apply("shiftLeft", rounded.as("i32"), 23).as("f32"));
}

/**
 * x = 2^e m with m between √½ and √2, and ln m = 2 artanh((m - 1) / (m + 1)). Where e is 0, `excess`
 * stands for x - 1, which the caller may know to more digits.
 */
function logarithm(x: Value, excess?: Value): Value {
  const isSubnormal = x.lt(2 ** -126);
  const bits = select(isSubnormal, x.mul(2 ** 23), x).as("i32");
  const e = apply("shiftRight", bits.sub(ROOT_OF_HALF_BITS), 23);
  const m = bits.sub(apply("shiftLeft", e, 23)).as("f32");
  const fraction = excess ? select(e.eq(0), excess, m.sub(1)) : m.sub(1);
  const s = fraction.div(fraction.add(2));
  const series = s.mul(polynomial(s.mul(s), [2, 2 / 3, 2 / 5, 2 / 7, 2 / 9]));
  const exponent = apply("convert", e.sub(select(isSubnormal, 23, 0)));
  const y = select(bits.lt(INFINITY_BITS), exponent.mul(Math.LN2).add(series), x);
  return select(magnitudeBits(bits).eq(0), -Infinity, select(bits.lt(0), NaN, y));
}

function logAddExp(a: Value, b: Value): Value {
  const gap = select(a.as("i32").eq(b.as("i32")), 0, abs(a.sub(b)));
  return max(a, b).add(apply("log1p", expOfMinus(gap)));
}

/** Division may be inexact on a GPU, so the limit of 1 is a case of its own. */
function tanh(x: Value): Value {
  const e = apply("expm1", min(abs(x), 10).mul(2));
  return withSignOf(select(abs(x).gt(9), 1, e.div(e.add(2))), x);
}

/** log(|x| + √(x² + 1)), in a form that keeps the digits of a small x, and squares no large one. */
function asinh(x: Value): Value {
  const [size, capped] = [abs(x), min(abs(x), 1e9)];
  const excess = capped.mul(capped).div(apply("sqrt", capped.mul(capped).add(1)).add(1));
  const isLarge = size.gt(1e9);
  const y = apply("log1p", select(isLarge, size, size.add(excess))).add(
    select(isLarge, valueOf(Math.LN2, "f32"), 0),
  );
  return withSignOf(y, x);
}

function sigmoid(x: Value): Value {
  const e = expOfMinus(abs(x));
  return select(x.lt(0), e, 1).div(e.add(1));
}

const ERF_NEAR = [1, -3, 10, -42, 216, -1320, 9360, -75600, 685440, -6894720].map((n) => 1 / n);
const ERF_FAR = [0.254829592, -0.284496736, 1.421413741, -1.453152027, 1.061405429];

/** The Taylor series below 1, and Abramowitz and Stegun's 7.1.26 above. */
function erf(x: Value): Value {
  const square = x.mul(x);
  const t = apply("div", 1, polynomial(min(abs(x), 10), [1, 0.3275911]));
  const near = polynomial(square, ERF_NEAR).mul(x);
  const complement = polynomial(t, ERF_FAR).mul(t).mul(expOfMinus(square));
  const far = withSignOf(apply("sub", 1, complement), x);
  return select(square.lt(1), near.mul(2 / Math.sqrt(Math.PI)), far);
}

function pow(a: Value, b: Value): Value {
  const size = apply("exp", b.mul(apply("log", abs(a))));
  const [isWhole, half] = [floor(b).eq(b), b.mul(0.5)];
  const signed = select(isWhole.and(not(floor(half).eq(half))), withSignOf(size, a), size);
  const isComplex = a.lt(0).and(isFinite(a)).and(not(isWhole));
  return select(b.eq(0).or(a.as("i32").eq(ONE_BITS)), 1, select(isComplex, NaN, signed));
}

/** The first two parts of π are so short that a whole number below 2^12 times them is exact. */
const PI_PARTS = [201 / 64, 2029 / 2 ** 21, Math.PI - 201 / 64 - 2029 / 2 ** 21];
const SINE_SERIES = [1, -6, 120, -5040, 362880, -39916800].map((n) => 1 / n);
/** Beyond this, those parts are too few, and the platform's function takes over. */
const LARGEST_ANGLE = 4096;

/** sin(x + halfTurns · π), with halfTurns 0 or ½. */
function shiftedSine(angle: Value, halfTurns: number, lanes: number): Value {
  const routine = sharedRoutine(`${halfTurns ? "cosine" : "sine"}_of_${lanes}`, (out) => {
    const x = out.parameter("x", vector("f32"));
    const rounded = polynomial(x, [halfTurns, 1 / Math.PI]).add(ROUNDER);
    const turns = rounded.sub(ROUNDER).sub(halfTurns);
    const r = PI_PARTS.reduce<Value>((rest, part) => multiplyAdd(turns, -part, rest), x);
    const sine = polynomial(r.mul(r), SINE_SERIES).mul(r);
    const y = out.variable("y", flipped(sine, apply("shiftLeft", rounded.as("i32"), 31)));
    const isFar = abs(x).gt(LARGEST_ANGLE);
    const exact = range(lanes).map((k) => apply(halfTurns ? "exactCos" : "exactSin", x.lane(k)));
    const anyIsFar = acrossLanes(select(isFar, 1, 0), lanes, (a, b) => a.or(b)).gt(0);
    out.if(anyIsFar, () => out.set(y, select(isFar, pack(exact), y)));
    return y;
  });
  return call(routine, angle);
}

/** Each takes its operands, and the lanes of a vector. */
export const approximations = {
  exp: ([x]) => exp(x),
  expm1: ([x]) => select(abs(x).lt(0.34), smallExpm1(x), apply("exp", x).sub(1)),
  log: ([x]) => logarithm(x),
  log1p: ([x]) => logarithm(x.add(1), x),
  logAddExp: ([a, b]) => logAddExp(a, b),
  pow: ([a, b]) => pow(a, b),
  tanh: ([x]) => tanh(x),
  asinh: ([x]) => asinh(x),
  sigmoid: ([x]) => sigmoid(x),
  erf: ([x]) => erf(x),
  sin: ([x], lanes) => shiftedSine(x, 0, lanes),
  cos: ([x], lanes) => shiftedSine(x, 0.5, lanes),
} satisfies Record<string, (args: readonly Value[], lanes: number) => Value>;
