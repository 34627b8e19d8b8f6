/** The instructions that are not plain arithmetic: choices, memory, lanes and calls. */
import { range } from "../../../ir/axis.js";
import { type Func, i32, type Instruction, LANES, type Operand } from "./value.js";
import { type Type, Value } from "./value.js";

export function select(test: Value, yes: Value, otherwise: Operand): Value {
  const no = yes.like(otherwise);
  if (!test.isVector) {
    // Engines choose between floats by a branch, which a random mask would mispredict.
    const bits = new Value("i32", "select", [yes.as("i"), no.as("i"), test]);
    return yes.isFloat ? bits.as("f") : bits;
  }
  if (Object.is(no.constant, 0)) return yes.and(test);
  if (Object.is(yes.constant, 0)) return new Value(yes.type, "v128.andnot", [no, test]);
  return new Value(yes.type, "v128.bitselect", [yes, no, test]);
}

/** With a NaN on either side, this and `smaller` give `a`. */
export function larger(a: Value, b: Operand): Value {
  if (a.isVector) return a.apply(a.isFloat ? "pmax" : "max_s", b);
  return select(a.lt(b), a.like(b), a);
}

export function smaller(a: Value, b: Operand): Value {
  if (a.isVector) return a.apply(a.isFloat ? "pmin" : "min_s", b);
  return select(a.gt(b), a.like(b), a);
}

/** a · b + c, rounded once or twice as the module's `Features` say. */
export function multiplyAdd(a: Value, b: Operand, c: Operand): Value {
  if (a.isVector) return a.apply("relaxed_madd", b, c);
  return multiplyAdd(a.splat(), a.like(b).splat(), a.like(c).splat()).lane(0);
}

export interface Features {
  /** Uses the multiply-add of relaxed SIMD, which is faster, but which not every engine has. */
  readonly fused?: boolean;
}

/** The instruction, or what stands for it without an optional feature. */
export function within({ fused }: Features, instruction: Instruction): Instruction {
  if (fused || instruction.op !== "f32x4.relaxed_madd") return instruction;
  const [a, b, c] = instruction.args;
  return a.mul(b).add(c);
}

export const ceilDiv = (a: Value, b: Operand): Value => a.add(b).sub(1).div(b);

/** The address of a 4-byte element. */
export const element = (base: Value, position: Value): Value => base.add(position.shift("shl", 2));

const memoryType = (type: Type): string => (type.endsWith("x4") ? "v128" : type);

export const load = (type: Type, address: Value, offset = 0): Value =>
  new Value(type, `${memoryType(type)}.load`, [address], { offset });

export const loadSplat = (type: Type, address: Value, offset = 0): Value =>
  new Value(type, "v128.load32_splat", [address], { offset });

/** A vector with one lane from each address. */
export const loadLanes = (type: Type, [first, ...others]: readonly Value[]): Value =>
  others.reduce(
    (vector, address, k) =>
      new Value(type, "v128.load32_lane", [address, vector], { offset: 0, numbers: [k + 1] }),
    loadSplat(type, first),
  );

export const store = (address: Value, value: Value, offset = 0): Instruction => ({
  op: `${memoryType(value.type)}.store`,
  args: [address, value],
  immediates: { offset },
});

export const storeLane = (address: Value, value: Value, lane: number, offset = 0): Instruction => ({
  op: "v128.store32_lane",
  args: [address, value],
  immediates: { offset, numbers: [lane] },
});

export const laneNumbers = (first = 0): Value =>
  new Value("i32x4", "v128.const", [], { numbers: range(LANES).map((lane) => first + lane) });

/** Lanes 0 to 3 are those of `a`, and 4 to 7 those of `b`. */
export function shuffle(a: Value, b: Value, lanes: readonly number[]): Value {
  const numbers = lanes.flatMap((lane) => range(4).map((byte) => 4 * lane + byte));
  return new Value(a.type, "i8x16.shuffle", [a, b], { numbers });
}

/** Applies a function that exists only for scalars. */
export function byLane(args: readonly Value[], scalar: (...args: Value[]) => Value): Value {
  if (!args[0].isVector) return scalar(...args);
  const [first, ...others] = range(LANES).map((k) => scalar(...args.map((arg) => arg.lane(k))));
  return others.reduce(
    (vector, next, k) =>
      new Value(vector.type, `${vector.type}.replace_lane`, [vector, next], { numbers: [k + 1] }),
    first.splat(),
  );
}

/** Of a function without a result, this is a statement. */
export const call = (callee: Func, ...args: Operand[]): Value =>
  new Value(callee.result ?? "i32", "call", args.map(i32), { callee });
