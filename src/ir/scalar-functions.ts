/** A bool is stored as an i32 that is 0 or 1. */
export type DType = "f32" | "i32" | "bool";

export interface Signature {
  /** "T" stands for one dtype out of `generic`, the same wherever it appears. */
  readonly inputs: readonly (DType | "T")[];
  readonly output: DType | "T";
  readonly generic?: readonly DType[];
}

const numbers = ["f32", "i32"] as const;
const anything = ["f32", "i32", "bool"] as const;

const real1: Signature = { inputs: ["f32"], output: "f32" };
const real2: Signature = { inputs: ["f32", "f32"], output: "f32" };
const integer2: Signature = { inputs: ["i32", "i32"], output: "i32" };
const arithmetic1: Signature = { inputs: ["T"], output: "T", generic: numbers };
const arithmetic2: Signature = { inputs: ["T", "T"], output: "T", generic: numbers };
const comparison: Signature = { inputs: ["T", "T"], output: "bool", generic: numbers };
const logic2: Signature = { inputs: ["bool", "bool"], output: "bool" };

/** The functions that `map` applies element by element. The reference back end defines them. */
export const signatures = {
  neg: arithmetic1,
  abs: arithmetic1,
  add: arithmetic2,
  sub: arithmetic2,
  mul: arithmetic2,
  max: arithmetic2,
  min: arithmetic2,
  div: real2,
  pow: real2,
  logAddExp: real2,
  exp: real1,
  expm1: real1,
  log: real1,
  log1p: real1,
  sqrt: real1,
  tanh: real1,
  asinh: real1,
  sigmoid: real1,
  erf: real1,
  sin: real1,
  cos: real1,
  floor: real1,
  quotient: integer2,
  remainder: integer2,
  less: comparison,
  lessEqual: comparison,
  equal: { inputs: ["T", "T"], output: "bool", generic: anything },
  and: logic2,
  or: logic2,
  not: { inputs: ["bool"], output: "bool" },
  select: { inputs: ["bool", "T", "T"], output: "T", generic: anything },
  toF32: { inputs: ["T"], output: "f32", generic: ["i32", "bool"] },
  toI32: { inputs: ["T"], output: "i32", generic: ["f32", "bool"] },
  /** Random bits from a counter and the two words of a key. */
  hash: { inputs: ["i32", "i32", "i32"], output: "i32" },
  /** Random bits as a number strictly between 0 and 1. */
  unitInterval: { inputs: ["i32"], output: "f32" },
} as const satisfies Record<string, Signature>;

export type ScalarFunction = keyof typeof signatures;
