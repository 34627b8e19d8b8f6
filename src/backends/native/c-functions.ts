/** The C for each elementwise function. Bools are 0 or 1 as scalars, and masks as vectors. */
import type { DType, ScalarFunction } from "../../ir/scalar-functions.js";

/** `dtype` is that of the last argument. */
type Printer = (args: readonly string[], dtype: DType) => string;

interface Spelling {
  readonly vector: Printer;
  /** Without one, a scalar goes through the vector function, so that both round alike. */
  readonly scalar?: Printer;
}

export const suffixOf = (dtype: DType): string => (dtype === "f32" ? "f32" : "i32");

const both = (print: Printer): Spelling => ({ vector: print, scalar: print });
const infix = (operator: string): Spelling => both((args) => args.join(` ${operator} `));

const routine = (name: string, scalar?: Printer): Spelling => ({
  vector: (args, dtype) => `${name}_${suffixOf(dtype)}(${args.join(", ")})`,
  scalar,
});

const extreme = (name: string, wins: string): Spelling =>
  routine(name, ([a, b]) => `${a} ${wins} ${b} || ${a} != ${a} ? ${a} : ${b}`);

export const spellings: Record<ScalarFunction, Spelling> = {
  neg: both(([x]) => `-${x}`),
  add: infix("+"),
  sub: infix("-"),
  mul: infix("*"),
  div: infix("/"),
  less: infix("<"),
  lessEqual: infix("<="),
  equal: infix("=="),
  and: infix("&"),
  or: infix("|"),
  not: { vector: ([x]) => `~${x}`, scalar: ([x]) => `!${x}` },
  select: routine("select", ([test, yes, no]) => `${test} ? ${yes} : ${no}`),
  max: extreme("max", ">"),
  min: extreme("min", "<"),
  quotient: routine("quotient", ([a, b]) => `quotient(${a}, ${b})`),
  remainder: routine("remainder", ([a, b]) => `remainder_of(${a}, ${b})`),
  toF32: {
    vector: ([x], dtype) => (dtype === "bool" ? `(vf)(${x} & (vi)splat_f32(1))` : `to_f32(${x})`),
    scalar: ([x]) => `(float)${x}`,
  },
  toI32: { vector: ([x], dtype) => (dtype === "bool" ? `-${x}` : `to_i32(${x})`) },
  abs: routine("abs"),
  pow: routine("pow"),
  logAddExp: routine("logAddExp"),
  exp: routine("exp"),
  expm1: routine("expm1"),
  log: routine("log"),
  log1p: routine("log1p"),
  sqrt: routine("sqrt"),
  tanh: routine("tanh"),
  sigmoid: routine("sigmoid"),
  erf: routine("erf"),
  sin: routine("sin"),
  cos: routine("cos"),
  floor: routine("floor"),
  hash: routine("hash"),
  unitInterval: routine("unitInterval"),
};

export function literal(value: number, dtype: DType): string {
  if (dtype !== "f32")
    return value === -(2 ** 31) ? "SIGN_BIT" : value < 0 ? `(${value})` : `${value}`;
  const rounded = Math.fround(value);
  if (Number.isNaN(rounded)) return "NOT_A_NUMBER";
  const magnitude = Math.abs(rounded);
  // Nine digits identify every f32.
  const digits = Number(magnitude.toPrecision(9)).toString();
  const text = magnitude === Infinity ? "INF" : /[.e]/.test(digits) ? `${digits}f` : `${digits}.f`;
  return rounded < 0 ? `(-${text})` : text;
}

export const splat = (scalar: string, dtype: DType): string =>
  `splat_${suffixOf(dtype)}(${dtype === "bool" ? "-" : ""}${scalar})`;

export const scalarType = (dtype: DType): string => (dtype === "f32" ? "float" : "int");
export const vectorType = (dtype: DType): string => (dtype === "f32" ? "vf" : "vi");
