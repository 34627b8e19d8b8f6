/** Literals and scalar functions as WGSL text. */
import type { DType, ScalarFunction } from "../../../ir/scalar-functions.js";
import type { LibraryFunction } from "./library.js";

export function literalText(value: number, dtype: DType): string {
  if (dtype === "bool") return String(value !== 0);
  // "-2147483648i" would negate a literal that is out of range.
  if (dtype === "i32") return (value | 0) === -(2 ** 31) ? "i32(-2147483648)" : `${value | 0}i`;
  const rounded = Math.fround(value);
  if (Number.isNaN(rounded)) return "not_a_number()";
  if (!Number.isFinite(rounded)) return rounded > 0 ? "infinity()" : "-infinity()";
  if (Object.is(rounded, -0)) return "from_bits(0x80000000u)";
  // Nine digits identify an f32, but may round the largest one up and out of range.
  const short = Number(rounded.toPrecision(9));
  return `${Math.abs(rounded) < 1e38 ? short : rounded}f`;
}

/** `dtype` is that of the first operand. Each operand is a name or a literal. */
type Printer = (operands: readonly string[], dtype: DType) => string;

const call =
  (name: LibraryFunction | "abs" | "max" | "min" | "sqrt" | "floor" | "f32" | "i32"): Printer =>
  (operands) =>
    `${name}(${operands.join(", ")})`;

const infix =
  (operator: string): Printer =>
  ([a, b]) =>
    `${a} ${operator} ${b}`;

const byType =
  (real: Printer, other: Printer): Printer =>
  (operands, dtype) =>
    (dtype === "f32" ? real : other)(operands, dtype);

export const scalarPrinters: Record<ScalarFunction, Printer> = {
  neg: ([x]) => `-(${x})`,
  abs: call("abs"),
  add: infix("+"),
  sub: infix("-"),
  mul: infix("*"),
  max: byType(call("max_f32"), call("max")),
  min: byType(call("min_f32"), call("min")),
  div: infix("/"),
  pow: call("pow_f32"),
  logAddExp: call("log_add_exp"),
  exp: call("exp_f32"),
  expm1: call("expm1_f32"),
  log: call("log_f32"),
  log1p: call("log1p_f32"),
  sqrt: call("sqrt"),
  tanh: call("tanh_f32"),
  sigmoid: call("sigmoid_f32"),
  erf: call("erf_f32"),
  sin: call("sin_f32"),
  cos: call("cos_f32"),
  floor: call("floor"),
  quotient: infix("/"),
  remainder: infix("%"),
  less: infix("<"),
  lessEqual: infix("<="),
  equal: infix("=="),
  and: infix("&"),
  or: infix("|"),
  not: ([x]) => `!${x}`,
  select: ([test, yes, no]) => `select(${no}, ${yes}, ${test})`,
  toF32: call("f32"),
  toI32: byType(call("to_i32"), call("i32")),
  hash: call("hash_i32"),
  unitInterval: call("unit_interval"),
};
