/** The instructions of each elementwise function, for scalars and vectors alike. */
import type { DType, ScalarFunction } from "../../../ir/scalar-functions.js";
import { byLane, larger, select, smaller } from "../assembler/instructions.js";
import { Value } from "../assembler/value.js";
import * as math from "./math.js";

/** `dtype` is that of the last argument. */
type Formula = (args: readonly Value[], dtype: DType) => Value;

const of =
  (formula: (...args: Value[]) => Value): Formula =>
  (args) =>
    formula(...args);

const negated = (x: Value): Value => (x.isFloat ? x.apply("neg") : x.like(0).sub(x));

/** A NaN is passed on, so that a diverged run cannot hide behind a ReLU. */
const extreme = (choose: (a: Value, b: Value) => Value): Formula =>
  of((a, b) => {
    if (!a.isFloat || !Number.isNaN(b.constant ?? NaN)) return choose(a, b);
    // A mask of all bits is a NaN. This is shorter than what engines make of `f32x4.max`.
    return a.isVector ? choose(a, b).or(b.ne(b)) : select(b.ne(b), b, choose(a, b));
  });

/** The instructions trap on a division by 0, and on the least integer divided by -1. */
const safeDivisor = (b: Value): Value => select(b.eq(0).or(b.eq(-1)), b.like(1), b);
const quotient = (a: Value, b: Value): Value =>
  select(b.eq(-1), negated(a), a.apply("div_s", safeDivisor(b)));
const remainder = (a: Value, b: Value): Value => a.apply("rem_s", safeDivisor(b));

function truncated(x: Value): Value {
  if (!x.isVector) return truncated(x.splat()).lane(0);
  return new Value("i32x4", "i32x4.trunc_sat_f32x4_s", [smaller(x, 2 ** 31 - 128)]);
}

/** A bool as it is stored: 0 or 1. */
export const boolAsNumber = (x: Value): Value => (x.isVector ? negated(x) : x);

/** Wellons's "lowbias32" mixer. */
function mix(x: Value): Value {
  const folded = (word: Value, bits: number): Value => word.xor(word.shift("shr_u", bits));
  return folded(folded(folded(x, 16).mul(0x7feb352d), 15).mul(0x846ca68b), 16);
}

function unitInterval(bits: Value): Value {
  const cell = bits.shift("shr_u", 9).toFloat();
  return cell.add(0.5).mul(2 ** -23);
}

export const formulas: Record<ScalarFunction, Formula> = {
  neg: of(negated),
  abs: of((x) => (x.isFloat ? x.apply("abs") : larger(x, negated(x)))),
  add: of((a, b) => a.add(b)),
  sub: of((a, b) => a.sub(b)),
  mul: of((a, b) => a.mul(b)),
  div: of((a, b) => a.div(b)),
  max: extreme(larger),
  min: extreme(smaller),
  less: of((a, b) => a.lt(b)),
  lessEqual: of((a, b) => a.le(b)),
  equal: of((a, b) => a.eq(b)),
  and: of((a, b) => a.and(b)),
  or: of((a, b) => a.or(b)),
  not: of((x) => x.not()),
  select: of(select),
  quotient: (args) => byLane(args, quotient),
  remainder: (args) => byLane(args, remainder),
  toF32: ([x], dtype) => (dtype === "bool" ? boolAsNumber(x) : x).toFloat(),
  toI32: ([x], dtype) => (dtype === "bool" ? boolAsNumber(x) : truncated(x)),
  sqrt: of((x) => x.apply("sqrt")),
  floor: of((x) => x.apply("floor")),
  pow: of(math.pow),
  logAddExp: of(math.logAddExp),
  exp: of(math.exp),
  expm1: of(math.expm1),
  log: of(math.log),
  log1p: of(math.log1p),
  tanh: of(math.tanh),
  sigmoid: of(math.sigmoid),
  erf: of(math.erf),
  sin: of(math.sin),
  cos: of(math.cos),
  hash: of((counter, key0, key1) => mix(mix(counter.add(key0)).xor(key1))),
  unitInterval: of(unitInterval),
};
