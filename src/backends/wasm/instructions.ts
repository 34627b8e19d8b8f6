/** Routines as trees of WebAssembly instructions, with a row for each statement and operation. */
import { range } from "../../ir/axis.js";
import type { Op, Primitive, VectorPrimitive } from "../lowering/operations.js";
import type { Block, Routine, Statement, Type, Value } from "../lowering/values.js";

/** An immediate is a number, or the name of a local or a function. */
export interface Instruction {
  readonly op: string;
  readonly args: readonly Instruction[];
  readonly immediates: readonly (number | string)[];
  readonly blocks?: readonly (readonly Instruction[])[];
}

export interface Features {
  /** Uses the multiply-add of relaxed SIMD, which is faster, but which not every engine has. */
  readonly fused?: boolean;
}

/** A comparison gives 0 or 1 as an `i32`, and a mask of all bits as an `i32x4`. */
function typeOf({ dtype, shape }: Type): string {
  if (shape === "vector") return dtype === "f32" ? "f32x4" : "i32x4";
  return dtype === "f32" && shape !== "pointer" ? "f32" : "i32";
}

export const storageOf = (type: Type): string => (type.shape === "vector" ? "v128" : typeOf(type));

const of = (op: string, args: Instruction[], ...immediates: (number | string)[]): Instruction => ({
  op,
  args,
  immediates,
});
const i32 = (value: number): Instruction => of("i32.const", [], value);
const get = (label: string): Instruction => of("local.get", [], label);
const set = ({ label }: Value, value: Instruction): Instruction => of("local.set", [value], label);

type Row = (args: Instruction[], value: Value, features: Features) => Instruction;

/** The instruction for the type of the first operand, with its names for floats and for integers. */
const typed =
  (real: string, whole = real): Row =>
  (args, value) => {
    const type = typeOf(value.args[0]);
    return of(`${type}.${type.startsWith("f") ? real : whole}`, args);
  };

const bitwise =
  (name: string): Row =>
  (args, value) =>
    of(`${storageOf(value)}.${name}`, args);

const elementOf = (base: Instruction, index: Instruction): Instruction =>
  of("i32.add", [base, of("i32.shl", [index, i32(2)])]);

/** An offset in the instruction is unsigned, and saves adding it. */
function access(op: string, [base, index, ...stored]: Instruction[], value: Value): Instruction {
  const [fixed = -1, shift] = [value.args[1].constant, value.numbers[0]];
  const address = fixed >= 0 ? base : elementOf(base, index);
  return of(op, [address, ...stored], 4 * (Math.max(fixed, 0) + shift));
}

const reinterpret = (x: Instruction, from: string, to: string): Instruction =>
  from === to ? x : of(`${to}.reinterpret_${from}`, [x]);

const select: Row = ([test, yes, no], value) => {
  const type = storageOf(value);
  if (type === "v128" && Object.is(value.args[2].constant, 0)) return of("v128.and", [yes, test]);
  if (type === "v128") return of("v128.bitselect", [yes, no, test]);
  // Engines choose between floats by a branch, which a random mask would mispredict.
  const choices = [yes, no].map((x) => reinterpret(x, type, "i32"));
  return reinterpret(of("select", [...choices, test]), "i32", type);
};

const splat: Row = ([x], value) => {
  if (x.op.endsWith(".load") && value.dtype !== "bool") return { ...x, op: "v128.load32_splat" };
  return of(`${typeOf(value)}.splat`, [value.dtype === "bool" ? of("i32.sub", [i32(0), x]) : x]);
};

const rows: Record<Primitive | VectorPrimitive, Row> & Partial<Record<Op, Row>> = {
  constant: (_, value) => of(`${typeOf(value)}.const`, [], value.numbers[0]),
  neg: typed("neg"),
  abs: typed("abs"),
  add: typed("add"),
  sub: typed("sub"),
  mul: typed("mul"),
  div: typed("div"),
  sqrt: typed("sqrt"),
  floor: typed("floor"),
  multiplyAdd: ([a, b, c], _, { fused }) =>
    fused ? of("f32x4.relaxed_madd", [a, b, c]) : of("f32x4.add", [of("f32x4.mul", [a, b]), c]),
  exactSin: (args) => of("call", args, "sin"),
  exactCos: (args) => of("call", args, "cos"),
  less: typed("lt", "lt_s"),
  lessEqual: typed("le", "le_s"),
  equal: typed("eq"),
  notEqual: typed("ne"),
  not: (args, { isVector }) => of(isVector ? "v128.not" : "i32.eqz", args),
  select,
  and: bitwise("and"),
  or: bitwise("or"),
  xor: bitwise("xor"),
  shiftLeft: typed("shl"),
  shiftRight: typed("shr_s"),
  shiftRightUnsigned: typed("shr_u"),
  atLeast: typed("pmax", "max_s"),
  atMost: typed("pmin", "min_s"),
  divide: typed("div_s"),
  divideCounts: typed("div_u"),
  bitcast: ([x], value) => reinterpret(x, storageOf(value.args[0]), storageOf(value)),
  convert: (args, value) => of(`${typeOf(value)}.convert_${typeOf(value.args[0])}_s`, args),
  truncate: (args, x) => of(x.isVector ? "i32x4.trunc_sat_f32x4_s" : "i32.trunc_f32_s", args),
  splat,
  pack: ([first, ...others], value, features) =>
    others.reduce(
      (vector, next, k) => of(`${typeOf(value)}.replace_lane`, [vector, next], k + 1),
      splat([first], value, features),
    ),
  lane: (args, value) => of(`${typeOf(value.args[0])}.extract_lane`, args, ...value.numbers),
  laneNumbers: (_, { numbers }) => of("v128.const", [], ...range(4).map((k) => numbers[0] + k)),
  shuffle: (args, { numbers }) =>
    of("i8x16.shuffle", args, ...numbers.flatMap((lane) => range(4).map((k) => 4 * lane + k))),
  buffer: (args, { numbers }) => of("i32.load", args, 4 * numbers[0]),
  size: (args, { numbers }) => of("i32.load", args, 4 * numbers[1]),
  advance: ([base, index]) => elementOf(base, index),
  load: (args, value) => access(`${storageOf(value)}.load`, args, value),
  read: (args, value) => access(`${storageOf(value)}.load`, args, value),
  store: (args, value) => access(`${storageOf(value.args[2])}.store`, args, value),
  call: (args, { routine }) => of("call", args, routine!.name),
};

/** The test stands at the end of the loop, since V8 moves constants out of no other kind. */
function repeat(test: Instruction, body: Instruction[]): Instruction {
  const loop = { ...of("loop", []), blocks: [[...body, of("br_if", [test], 0)]] };
  return { ...of("if", [test]), blocks: [[loop]] };
}

export interface Func extends Omit<Routine, "body"> {
  readonly locals: readonly Value[];
  readonly body: readonly Instruction[];
}

/** Arrays lie one after the other in the memory of the parameter `scratch`. */
export function functionOf(routine: Routine, features: Features): Func {
  const locals = new Set<Value>();
  let scratchInUse = 0;
  type Parts = [values: Instruction[], name: Value, blocks: Instruction[][]];
  const statements: Record<Statement["kind"], (...parts: Parts) => Instruction | Instruction[]> = {
    let: ([value], name) => set(name, value),
    set: ([value], name) => set(name, value),
    array: ([{ immediates }], name) => {
      const start = scratchInUse;
      scratchInUse += Number(immediates[0]);
      return set(name, elementOf(get("scratch"), i32(start)));
    },
    do: ([effect]) => effect,
    if: (test, _, blocks) => ({ ...of("if", test), blocks }),
    for: ([start, end, step], name, [body]) => {
      const next = set(name, of("i32.add", [get(name.label), step]));
      return [set(name, start), repeat(of("i32.lt_s", [get(name.label), end]), [...body, next])];
    },
    while: ([test], _, [body]) => repeat(test, body),
    return: (values) => of("return", values),
  };
  const print = (value: Value): Instruction =>
    value.label ? get(value.label) : rows[value.op]!(value.args.map(print), value, features);
  const printBlock = (block: Block): Instruction[] =>
    block.flatMap(({ kind, name, values, blocks }) => {
      if (name) locals.add(name);
      return statements[kind](values.map(print), name!, blocks.map(printBlock));
    });
  return { ...routine, body: printBlock(routine.body!), locals: [...locals] };
}
