/** Spells out the operations that a machine lacks in those that it has. */
import { range } from "../../ir/axis.js";
import type { ScalarFunction } from "../../ir/scalar-functions.js";
import { approximations } from "./math.js";
import type { Machine, Op, Primitive } from "./operations.js";
import { apply, call, constant, load, make, max, min, pack, scalar, select } from "./values.js";
import { eachTerm, splat, type Value, valueOf, vector } from "./values.js";
import { sharedRoutine } from "./writer.js";

/** Gives nothing for operands that every printer takes. */
type Expansion = (args: readonly Value[], lanes: number, value: Value) => Value | undefined;

export const laneNumbers = (first: number): Value =>
  make("laneNumbers", vector("i32"), [], [first]);

/** A NaN is passed on, so that a diverged run cannot hide behind a ReLU. */
function extreme(op: Op, [a, b]: readonly Value[]): Value {
  const mayBeNaN = a.dtype === "f32" && Number.isNaN(b.constant ?? NaN);
  return mayBeNaN ? select(apply("isNaN", b), b, apply(op, a, b)) : apply(op, a, b);
}

/** Processors trap on a division by 0, and on the least integer divided by -1. */
function quotient(a: Value, b: Value): Value {
  if (Math.abs(b.constant ?? 0) > 1) return apply("divide", a, b);
  if (b.constant !== undefined) return a.mul(b.constant || 1);
  const safe = select(b.eq(0).or(b.eq(-1)), 1, b);
  return select(b.eq(-1), apply("neg", a), apply("divide", a, safe));
}

function toF32(x: Value): Value {
  if (x.dtype === "i32") return apply("convert", x);
  // A choice between scalar floats may become a branch, which a random mask would mispredict.
  return x.isVector ? select(x, valueOf(1, "f32"), 0) : apply("convert", select(x, 1, 0));
}

function toI32(x: Value): Value {
  if (x.dtype === "bool") return select(x, 1, 0);
  return apply("truncate", select(apply("isNaN", x), 0, min(max(x, -(2 ** 31)), 2 ** 31 - 128)));
}

/** Wellons's "lowbias32" mixer. */
function mix(x: Value): Value {
  const folded = (word: Value, bits: number): Value =>
    apply("xor", word, apply("shiftRightUnsigned", word, bits));
  return folded(folded(folded(x, 16).mul(0x7feb352d), 15).mul(0x846ca68b), 16);
}

function unitInterval(bits: Value): Value {
  const cell = apply("convert", apply("shiftRightUnsigned", bits, 9));
  return cell.add(0.5).mul(2 ** -23);
}

function spelledOut(sum: Value): Value {
  const step = (op: Op, a: Value, b: Value): Value => make(op, scalar("i32"), [a, b]);
  const times = (x: Value, factor: number) => (factor === 1 ? x : step("mul", x, valueOf(factor)));
  let total: Value | undefined;
  const append = (term: Value, sign: number): void => {
    total = total ? step(sign < 0 ? "sub" : "add", total, term) : term;
  };
  const offset = eachTerm(sum, (x, factor) =>
    append(times(x, total ? Math.abs(factor) : factor), factor),
  );
  if (offset !== 0) append(valueOf(Math.abs(offset)), offset);
  return total!;
}

/** A load may have a guard. Where that is false it gives 0, and reads the buffer's start. */
function guardedLoad([from, index, guard]: readonly Value[], value: Value): Value {
  return select(guard, make("load", value, [from, select(guard, index, 0)], value.numbers), 0);
}

function gather([from, indices, mask]: readonly Value[], lanes: number): Value {
  const safe = select(mask, indices, 0);
  return select(mask, pack(range(lanes).map((k) => load(from, safe.lane(k)))), 0);
}

export const expansions: Record<Exclude<ScalarFunction, Primitive>, Expansion> &
  Partial<Record<Op, Expansion>> = {
  ...approximations,
  max: (args) => extreme("atLeast", args),
  min: (args) => extreme("atMost", args),
  quotient: ([a, b]) => quotient(a, b),
  remainder: ([a, b]) => select(b.eq(0), constant(a, 0), a.sub(quotient(a, b).mul(b))),
  toF32: ([x]) => toF32(x),
  toI32: ([x]) => toI32(x),
  hash: ([counter, key0, key1]) => mix(apply("xor", mix(counter.add(key0)), key1)),
  unitInterval: ([bits]) => unitInterval(bits),
  abs: ([x]) => (x.dtype === "i32" ? max(x, apply("neg", x)) : undefined),
  atLeast: ([a, b]) => (a.isVector ? undefined : select(a.lt(b), b, a)),
  atMost: ([a, b]) => (a.isVector ? undefined : select(a.gt(b), b, a)),
  divide: ([a, b], lanes) =>
    a.isVector ? pack(range(lanes).map((k) => apply("divide", a.lane(k), b.lane(k)))) : undefined,
  divideCounts: ([a, { constant: by = 0 }]) =>
    Number.isInteger(Math.log2(by)) ? apply("shiftRightUnsigned", a, Math.log2(by)) : undefined,
  isNaN: ([x]) => apply("notEqual", x, x),
  ceilDiv: ([a, b]) => a.add(b).sub(1).div(b),
  sum: (_args, _lanes, sum) => spelledOut(sum),
  load: (args, _, value) => (args.length > 2 ? guardedLoad(args, value) : undefined),
  loadWhere: ([from, first, mask], lanes) => gather([from, laneNumbers(0).add(first), mask], lanes),
  gather,
};

/** What stands for a value on a machine. It may need expanding in turn. */
export function expand(value: Value, { lanes, builtIn, called }: Machine): Value | undefined {
  const { op, args } = value;
  const expansion = expansions[op];
  if (!expansion || builtIn.includes(op)) return undefined;
  // A scalar goes through the vector formula, so that both round alike.
  if (op in approximations && lanes > 1 && !value.isVector) {
    return apply(op, ...args.map(splat)).lane(0);
  }
  if (!called.some((fn) => fn === op)) return expansion(args, lanes, value);
  const routine = sharedRoutine(`${op}_of_${value.isVector ? lanes : 1}`, (out) => {
    const parameters = args.map((arg, k) => out.parameter("abc"[k], arg));
    return expansion(parameters, lanes, value);
  });
  return call(routine, ...args);
}
