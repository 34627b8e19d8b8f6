/**
 * The statement IR. A value is a tree that is computed where a statement uses it. Equal values are
 * one object, and integer arithmetic is kept as a sum of terms, wrapping as i32 does. That form
 * shows which offsets are aligned, and cancels the divisions that unflatten an index. Lists of
 * operands are not made by `map`, whose two layouts would have V8 compile this code several times.
 */
import type { DType } from "../../ir/scalar-functions.js";
import type { Op } from "./operations.js";

export interface Type {
  /** Of a pointer, that of its elements. A vector of bools is a mask, with all bits set for true. */
  readonly dtype: DType;
  /** A launch holds a kernel's buffers and sizes. A counter is an integer that threads share. */
  readonly shape: "scalar" | "vector" | "pointer" | "vectorPointer" | "counter" | "launch";
}

/**
 * `let` and `set` give `name` a value, and an `array` is memory for so many elements. `for` takes
 * its `name` from a start to below an end by a step, which is at most 1,024: counts leave that much
 * room below 2^31.
 */
export interface Statement {
  readonly kind: "let" | "set" | "array" | "do" | "if" | "for" | "while" | "return";
  readonly name?: Value;
  readonly values: readonly Value[];
  readonly blocks: readonly Block[];
}

export type Block = readonly Statement[];

export interface Routine {
  readonly name: string;
  readonly parameters: readonly Value[];
  readonly result?: Type;
  /** Absent if the runtime has the routine. */
  readonly body?: Block;
  /** Whether it belongs to no one kernel. */
  readonly isShared?: boolean;
}

/** A number stands for a constant of the other operands' type. */
export type Operand = Value | number;

/** Types are asked for at every operation, so each is made once. */
function typesOf(shape: Type["shape"]): (dtype: DType) => Type {
  const [f32, i32, bool] = (["f32", "i32", "bool"] as const).map((dtype) => ({ dtype, shape }));
  return (dtype) => (dtype === "f32" ? f32 : dtype === "i32" ? i32 : bool);
}

export const [scalar, vector, pointer] = [typesOf("scalar"), typesOf("vector"), typesOf("pointer")];

const EFFECTS = new Set(
  "read store scatter storeFirst prefetch barrier claim agree fromPartner fromFirst".split(" "),
);
const NONE = [] as const;
let values = 0;

export class Value implements Type {
  readonly id = values++;
  readonly dtype: DType;
  readonly shape: Type["shape"];
  readonly isVector: boolean;
  /** The number in every lane, if it is a constant. */
  readonly constant?: number;
  /** How many blocks deep its innermost name is declared. */
  depth = 0;
  /** Whether it is the same whenever it is computed, and has no effect. */
  isSettled: boolean;
  /** Of a parameter, a counter, a named value, or a variable, which is not settled. */
  label = "";
  /** The values that have this as their youngest operand, literals aside. */
  users?: Value[];

  constructor(
    readonly op: Op,
    { dtype, shape }: Type,
    readonly args: readonly Value[] = NONE,
    /** Immediates, such as a lane, a slot, or elements that are added to an index. */
    readonly numbers: readonly number[] = NONE,
    readonly routine?: Routine,
  ) {
    this.dtype = dtype;
    this.shape = shape;
    this.isVector = shape === "vector";
    this.constant = op === "constant" ? numbers[0] : op === "splat" ? args[0].constant : undefined;
    this.isSettled = op === "call" ? routine!.result !== undefined : !EFFECTS.has(op);
    for (let k = 0; k < args.length; k++) {
      this.depth = Math.max(this.depth, args[k].depth);
      this.isSettled &&= args[k].isSettled;
    }
  }

  add(other: Operand): Value {
    return apply("add", this, other);
  }

  sub(other: Operand): Value {
    return apply("sub", this, other);
  }

  mul(other: Operand): Value {
    return apply("mul", this, other);
  }

  /** Integers must not be negative. */
  div(other: Operand): Value {
    return apply(this.dtype === "f32" ? "div" : "divideCounts", this, other);
  }

  lt(other: Operand): Value {
    return apply("less", this, other);
  }

  gt(other: Operand): Value {
    return apply("less", other, this);
  }

  eq(other: Operand): Value {
    return apply("equal", this, other);
  }

  and(other: Operand): Value {
    return apply("and", this, other);
  }

  or(other: Operand): Value {
    return apply("or", this, other);
  }

  /** The same bits as another type. */
  as(dtype: DType): Value {
    return dtype === this.dtype ? this : make("bitcast", { dtype, shape: this.shape }, [this]);
  }

  lane(lane: number): Value {
    return this.isVector ? make("lane", scalar(this.dtype), [this], [lane]) : this;
  }
}

export function newName(label: string, type: Type, depth = 0, isSettled = true): Value {
  const name = new Value("name", type);
  name.label = label;
  name.depth = depth;
  name.isSettled = isSettled;
  return name;
}

const isLiteral = (x: Value): boolean => x.constant !== undefined || x.op === "laneNumbers";

function hasParts(
  x: Value,
  op: Op,
  type: Type,
  args: readonly Value[],
  numbers: readonly number[],
): boolean {
  if (x.op !== op || x.dtype !== type.dtype || x.shape !== type.shape) return false;
  for (let k = 0; k < numbers.length; k++) if (!Object.is(numbers[k], x.numbers[k])) return false;
  if (x.args.length !== args.length) return false;
  for (let k = 0; k < args.length; k++) if (!isSame(args[k], x.args[k])) return false;
  return true;
}

const isSame = (a: Value, b: Value): boolean =>
  a === b || (isLiteral(a) && hasParts(b, a.op, a, a.args, a.numbers));

/** The one value with these parts. */
export function make(
  op: Op,
  type: Type,
  args: readonly Value[] = NONE,
  numbers: readonly number[] = NONE,
  routine?: Routine,
): Value {
  let owner: Value | undefined;
  for (let k = 0; k < args.length; k++) {
    if (!isLiteral(args[k]) && args[k].id > (owner?.id ?? -1)) owner = args[k];
  }
  const users = owner?.users ?? NONE;
  for (let k = 0; k < users.length; k++) {
    if (users[k].routine === routine && hasParts(users[k], op, type, args, numbers))
      return users[k];
  }
  const value = new Value(op, type, args, numbers, routine);
  if (owner?.users) owner.users.push(value);
  else if (owner) owner.users = [value];
  return value;
}

export const splat = (x: Value): Value => (x.isVector ? x : make("splat", vector(x.dtype), [x]));

export function constant({ dtype, shape }: Type, number: number): Value {
  const rounded = dtype === "f32" ? Math.fround(number) : number | 0;
  const value = new Value("constant", scalar(dtype), NONE, [rounded]);
  return shape === "vector" ? splat(value) : value;
}

const ZERO = constant(scalar("i32"), 0);

export const valueOf = (x: Operand, dtype: DType = "i32"): Value =>
  typeof x === "number" ? constant(scalar(dtype), x) : x;

/** An integer's constant term, after `visit` has seen each other term with its factor. */
export function eachTerm(x: Value, visit: (term: Value, factor: number) => void): number {
  if (x.op === "sum") for (let k = 0; k < x.args.length; k++) visit(x.args[k], x.numbers[k]);
  else if (x.constant === undefined) visit(x, 1);
  return x.op === "sum" ? x.numbers[x.args.length] : (x.constant ?? 0);
}

/** a + b · scale. Outer terms come first, so that their sum can leave the inner loops. */
function addScaled(a: Value, b: Value, scale: number): Value {
  if (b.constant === 0) return a;
  if (a.constant === 0 && scale === 1) return b;
  const factors = new Map<Value, number>();
  const addTerm = (term: Value, factor: number): void => {
    const total = ((factors.get(term) ?? 0) + factor) | 0;
    if (total === 0) factors.delete(term);
    else factors.set(term, total);
  };
  const first = eachTerm(a, addTerm);
  const second = eachTerm(b, (term, factor) => addTerm(term, Math.imul(factor, scale)));
  const offset = (first + Math.imul(second, scale)) | 0;
  if (factors.size === 0) return valueOf(offset);
  const terms = Array.from(factors.keys()).sort((x, y) => x.depth - y.depth || x.id - y.id);
  if (terms.length === 1 && offset === 0 && factors.get(terms[0]) === 1) return terms[0];
  return make("sum", a, terms, Array.from(terms, (term) => factors.get(term)!).concat(offset));
}

function simplerInteger(op: Op, a: Value, b: Value): Value | undefined {
  if (op === "neg") return addScaled(ZERO, a, -1);
  if (op === "add" || op === "sub") return addScaled(a, b, op === "add" ? 1 : -1);
  if (op === "mul" && a.constant !== undefined) return addScaled(ZERO, b, a.constant);
  if (b?.constant === undefined) return undefined;
  if (op === "mul") return addScaled(ZERO, a, b.constant);
  // A loop of extent 0 has no points, but a constant divisor of 0 would not compile.
  if ((op === "divideCounts" || op === "ceilDiv") && b.constant <= 1) return a;
  if (a.constant === undefined) return undefined;
  if (op === "min" || op === "max") return valueOf(Math[op](a.constant, b.constant));
  if (op === "divideCounts") return valueOf(Math.floor(a.constant / b.constant));
  return op === "ceilDiv" ? valueOf(Math.ceil(a.constant / b.constant)) : undefined;
}

const resultTypes: Partial<Record<Op, DType>> = {
  ...{ less: "bool", lessEqual: "bool", equal: "bool", notEqual: "bool", isNaN: "bool" },
  ...{ toF32: "f32", convert: "f32", unitInterval: "f32", toI32: "i32", truncate: "i32" },
};

/** An operation on each lane. A scalar beside a vector stands for itself in every lane. */
export function apply(op: Op, ...operands: Operand[]): Value {
  let dtype: DType = "i32";
  let isVector = false;
  for (let k = operands.length - 1; k >= 0; k--) {
    const operand = operands[k];
    if (typeof operand === "number") continue;
    if (k > 0 || op !== "select") dtype = operand.dtype;
    isVector ||= operand.isVector;
  }
  // All lanes shift by one count.
  const spreads = isVector && !op.startsWith("shift");
  const args = operands as Value[];
  for (let k = 0; k < args.length; k++) {
    args[k] = spreads ? splat(valueOf(operands[k], dtype)) : valueOf(operands[k], dtype);
  }
  const simpler = dtype === "i32" && !isVector && simplerInteger(op, args[0], args[1]);
  if (simpler) return simpler;
  if (op === "select" && args[0].constant !== undefined) return args[args[0].constant ? 1 : 2];
  return make(op, (isVector ? vector : scalar)(resultTypes[op] ?? dtype), args);
}

export const select = (test: Value, yes: Operand, no: Operand) => apply("select", test, yes, no);
export const min = (a: Operand, b: Operand): Value => apply("min", a, b);
export const max = (a: Operand, b: Operand): Value => apply("max", a, b);
export const not = (x: Value): Value => apply("not", x);
export const ceilDiv = (a: Operand, b: Operand): Value => apply("ceilDiv", a, b);
export const remainder = (a: Value, b: Operand): Value => a.sub(a.div(b).mul(b));

/** The conjunction of the conditions that are present. */
export const allOf = (...conditions: (Value | undefined)[]): Value | undefined =>
  conditions.reduce((a, b) => (a && b ? a.and(b) : (a ?? b)), undefined);

/** The lanes of `a` are numbered from 0, and those of `b` follow. */
export const shuffle = (a: Value, b: Value, lanes: number[]) => make("shuffle", a, [a, b], lanes);
export const pack = (lanes: Value[]): Value => make("pack", vector(lanes[0].dtype), lanes);
export const advance = (from: Value, by: Operand) => make("advance", from, [from, valueOf(by)]);

export const load = (from: Value, index: Operand): Value =>
  make("load", scalar(from.dtype), [from, valueOf(index)], [0]);

export const read = (from: Value, index: Operand, shape = scalar, shift = 0): Value =>
  make("read", shape(from.dtype), [from, valueOf(index)], [shift]);

export const call = (routine: Routine, ...args: Operand[]): Value => {
  const operands = args.map((arg) => valueOf(arg));
  return make("call", routine.result ?? scalar("i32"), operands, [], routine);
};
