/** Kernels as C, with the vector extensions of gcc and clang and the helpers in the folder c. */
import type { Kernel } from "../../compiler/loop-ir.js";
import type { Op, Primitive, VectorPrimitive } from "../lowering/operations.js";
import { optimise } from "../lowering/optimise.js";
import { bare, commonRows, commonStatements, digitsOf, infix } from "../lowering/print-text.js";
import { calling, type Language, printBlock, type Row } from "../lowering/print-text.js";
import type { Routine, Type, Value } from "../lowering/values.js";
import type { Processor } from "../lowering/vectors/schedule.js";
import { lowerToSpans } from "../lowering/vectors/spans.js";

const processors = [4, 8, 16].map((lanes): Processor => ({
  lanes,
  builtIn: ["gather", "loadWhere", "scatter", "storeFirst", "prefetch", "divide"],
  called: ["expm1", "log", "log1p", "logAddExp", "pow", "tanh", "erf"],
  digitBits: 11,
}));

function typeOf({ dtype, shape }: Type): string {
  if (shape === "launch") return "const Call *";
  if (shape === "vector") return dtype === "f32" ? "vf" : "vi";
  return `${dtype === "f32" ? "float" : "int"}${shape === "pointer" ? " *" : ""}`;
}

const declared = (type: Type, label: string): string =>
  `${typeOf(type)} ${label}`.replace("* ", "*");

function literal(value: number, { dtype }: Type): string {
  if (Number.isNaN(value)) return "NOT_A_NUMBER";
  if (value === -(2 ** 31) && dtype === "i32") return "SIGN_BIT";
  if (value < 0 || Object.is(value, -0)) return `(-${literal(-value, { dtype, shape: "scalar" })})`;
  if (dtype !== "f32") return `${value}`;
  return value === Infinity ? "INF" : `${digitsOf(value).replace(/^\d+$/, "$&.")}f`;
}

const cast = (type: string, x: string): string => `((${type})${x})`;
const unsigned = (x: string, { isVector }: Value): string => cast(isVector ? "vu" : "unsigned", x);
const address = (base: string, ...shifts: (string | number)[]): string =>
  [base, ...shifts.filter((shift) => `${shift}` !== "0")].join(" + ");

/** A function of the headers, which have one for each type that they take. */
const helper =
  (name: string): Row =>
  (args, value) =>
    `${name}_${typeOf(value)}(${args.map(bare).join(", ")})`;

const byShape =
  (ofScalars: Row, ofVectors: Row): Row =>
  (args, value) =>
    (value.isVector ? ofVectors : ofScalars)(args, value);

const builtIn = (name: string): Row => byShape(([x]) => `__builtin_${name}f(${x})`, helper(name));
const converted: Row = byShape(
  ([x], value) => cast(typeOf(value), x),
  ([x], value) => `__builtin_convertvector(${x}, ${typeOf(value)})`,
);

function element([base, index]: string[], type: Value, [shift]: readonly number[]): string {
  if (type.isVector) return `(*(unaligned_${typeOf(type)} *)(${address(base, index, shift)}))`;
  return `(${base}[${address(bare(index), shift)}])`;
}

const rows: Record<Primitive | VectorPrimitive, Row> & Partial<Record<Op, Row>> = {
  ...commonRows,
  constant: (_, value) => literal(value.numbers[0], value),
  abs: builtIn("fabs"),
  sqrt: builtIn("sqrt"),
  floor: builtIn("floor"),
  exactSin: builtIn("sin"),
  exactCos: builtIn("cos"),
  multiplyAdd: calling("multiply_add"),
  not: ([x], { isVector }) => `(${isVector ? "~" : "!"}${x})`,
  select: helper("select"),
  atLeast: helper("at_least"),
  atMost: helper("at_most"),
  divide: byShape(infix("/"), helper("divide")),
  divideCounts: ([a, b]) => cast("int", `((unsigned)${a} / (unsigned)${b})`),
  shiftLeft: ([x, bits], value) => cast(typeOf(value), `(${unsigned(x, value)} << ${bits})`),
  shiftRight: infix(">>"),
  shiftRightUnsigned: ([x, n], value) => cast(typeOf(value), `(${unsigned(x, value)} >> ${n})`),
  bitcast: byShape(helper("bits_as"), ([x], value) => cast(typeOf(value), x)),
  convert: converted,
  truncate: converted,
  splat: ([x], value) => helper("splat")([value.dtype === "bool" ? `(-${x})` : x], value),
  pack: (lanes, value) => cast(typeOf(value), `{${lanes.join(", ")}}`),
  lane: ([x], { numbers }) => `(${x}[${numbers}])`,
  laneNumbers: (_, { numbers }) => `(lane_numbers() + ${numbers})`,
  shuffle: ([a, b], { numbers }) => `PERMUTE(${a}, ${b}, ${numbers.join(", ")})`,
  buffer: (_, value) => cast(typeOf(value), `call->buffers[${value.numbers}]`),
  size: (_, { numbers }) => `call->sizes[${numbers[0]}]`,
  addressOf: (_, { routine }) => routine!.name,
  advance: infix("+"),
  load: (args, value) => element(args, value, value.numbers),
  read: (args, value) => element(args, value, value.numbers),
  gather: (args, value) => cast(typeOf(value), `gather(${args.join(", ")})`),
  loadWhere: (args, value) => cast(typeOf(value), `load_where(${args.join(", ")})`),
  store: (args, value) =>
    `(${bare(element(args, value.args[2], value.numbers))} = ${bare(args[2])})`,
  storeFirst: ([to, at, x, count]) => `store_first(${address(to, at)}, (vi)${x}, ${count})`,
  scatter: ([to, at, x, count]) => `scatter(${to}, ${at}, (vi)${x}, ${count})`,
  prefetch: ([at], { numbers }) => `__builtin_prefetch(${address(at, numbers[0])}, ${numbers[1]})`,
};

const statements: Language["statements"] = {
  ...commonStatements,
  let: ([value], name) => `${declared(name, name.label)} = ${value};`,
  array: ([length], { dtype, label }) =>
    `_Alignas(64) ${typeOf({ dtype, shape: "scalar" })} ${label}[${length}];`,
  for: ([start, end, step], { label }) =>
    `for (int ${label} = ${start}; ${label} < ${end}; ${label} += ${step})`,
};

/** Several kernels are compiled together, so a routine that they share has a guard. */
function printRoutine({ name, parameters, result, body, isShared }: Routine, entry: string) {
  const linkage = isShared ? "ROUTINE " : name === entry ? "" : "static ";
  const list = parameters.map((parameter) => declared(parameter, parameter.label)).join(", ");
  const head = `${linkage}${result ? typeOf(result) : "void"} ${name}(${list})`;
  const text = `${head} ${printBlock(body!, { rows, statements })}`;
  return isShared ? `#ifndef HAS_${name}\n#define HAS_${name}\n${text}\n#endif` : text;
}

/** C that defines `void name(const Call *)`, for vectors of `lanes` elements. */
export function printKernel(kernel: Kernel, name: string, lanes: number): string {
  const processor = processors.find((each) => each.lanes === lanes)!;
  const routines = optimise([lowerToSpans(kernel, name, processor)], processor);
  return routines.map((routine) => printRoutine(routine, name)).join("\n\n");
}
