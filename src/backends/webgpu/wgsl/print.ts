/** Kernels as WGSL. */
import type { Kernel } from "../../../compiler/loop-ir.js";
import type { Op, Primitive, SubgroupPrimitive } from "../../lowering/operations.js";
import type { WorkgroupPrimitive } from "../../lowering/operations.js";
import { eachStatement, optimise } from "../../lowering/optimise.js";
import { bare, commonRows, commonStatements, digitsOf, infix } from "../../lowering/print-text.js";
import { calling, type Language, printBlock, type Row } from "../../lowering/print-text.js";
import type { Routine, Type, Value } from "../../lowering/values.js";
import { lowerToThreads } from "../../lowering/workgroups/lower.js";
import type { Workgroups } from "../../lowering/workgroups/writer.js";
import { libraryFor } from "./library.js";
import { arithmetic, machines } from "./machines.js";
import { type Formula, type Schedule, type Shader, uniformVectors } from "./shader.js";

/** Of an array, the type of its elements. */
function typeOf({ dtype, shape }: Type): string {
  if (shape === "counter") return `atomic<${dtype}>`;
  return shape.startsWith("vector") ? `vec4<${dtype}>` : dtype;
}

function literal(value: number, { dtype }: Type): string {
  if (dtype === "bool") return String(value !== 0);
  // With no suffix it takes the type of the other operand, or else i32.
  if (dtype === "i32") return `${value}`;
  if (Number.isNaN(value)) return "from_bits(0x7fc00000u)";
  if (!Number.isFinite(value)) return `from_bits(0x${value > 0 ? "7" : "f"}f800000u)`;
  return Object.is(value, -0) ? "from_bits(0x80000000u)" : `${digitsOf(value)}f`;
}

const extreme: Row = (args, value) => {
  const name = value.op === "atLeast" ? "max" : "min";
  return calling(value.dtype === "f32" ? `${name}_f32` : name)(args, value);
};

const element: Row = ([array, index]) => `${array}[${bare(index)}]`;
const converted: Row = ([x], value) => `${typeOf(value)}(${bare(x)})`;
const unsigned = (x: string): string => (/^\d+$/.test(x) ? `${x}u` : `u32(${bare(x)})`);

const rows: Record<Primitive | WorkgroupPrimitive | SubgroupPrimitive, Row> &
  Partial<Record<Op, Row>> = {
  ...commonRows,
  abs: calling("abs"),
  sqrt: calling("sqrt"),
  floor: calling("floor"),
  multiplyAdd: calling("fma"),
  divide: infix("/"),
  not: ([x]) => `(!${x})`,
  select: ([test, yes, no]) => `select(${no}, ${yes}, ${test})`,
  divideCounts: ([a, b]) => `i32(${unsigned(a)} / ${unsigned(b)})`,
  shiftLeft: ([x, bits]) => `(${x} << ${unsigned(bits)})`,
  shiftRight: ([x, bits]) => `(${x} >> ${unsigned(bits)})`,
  shiftRightUnsigned: ([x, bits]) => `i32(${unsigned(x)} >> ${unsigned(bits)})`,
  bitcast: ([x], value) => `bitcast<${typeOf(value)}>(${bare(x)})`,
  convert: converted,
  truncate: converted,
  splat: converted,
  pack: calling("vec4"),
  lane: ([x], { numbers }) => `${x}.${"xyzw"[numbers[0]]}`,
  constant: (_, value) => literal(value.numbers[0], value),
  size: (_, { numbers: [slot] }) => `uniforms[${slot >> 2}].${"xyzw"[slot & 3]}`,
  load: element,
  read: element,
  store: (args, value) => `${element(args, value)} = ${bare(args[2])}`,
  barrier: calling("workgroupBarrier"),
  claim: ([counter, amount]) => `atomicAdd(&${counter}[0], ${amount})`,
  agree: ([array]) => `workgroupUniformLoad(&${array}[0])`,
  subgroupSize: () => "i32(subgroup_size)",
  subgroupLane: () => "i32(subgroup_lane)",
  fromPartner: ([x, bits]) => `subgroupShuffleXor(${bare(x)}, ${unsigned(bits)})`,
  fromFirst: calling("subgroupBroadcastFirst"),
  // These use the library.
  exp: calling("exp_f32"),
  sin: calling("sin_f32"),
  cos: calling("cos_f32"),
  isNaN: calling("is_nan"),
  atLeast: extreme,
  atMost: extreme,
};

const statements: Language["statements"] = {
  ...commonStatements,
  let: ([value], { label, isSettled }) => `${isSettled ? "let" : "var"} ${label} = ${value};`,
  // Workgroup memory is declared before the function.
  array: () => "",
  for: ([start, end, step], { label }) =>
    `for (var ${label} = ${start}; ${label} < ${end}; ${label} += ${step})`,
};

function printFunction({ name, parameters, result, body }: Routine): string {
  const list = parameters.map((parameter) => `${parameter.label}: ${typeOf(parameter)}`).join(", ");
  return `fn ${name}(${list}) -> ${typeOf(result!)} ${printBlock(body!, { rows, statements })}`;
}

const SUBGROUP_PARAMETERS = `
  @builtin(subgroup_size) subgroup_size: u32,
  @builtin(subgroup_invocation_id) subgroup_lane: u32,`;

const usesSubgroups = (code: string): boolean => code.includes("subgroup_size");

function printMain({ body }: Routine, workgroupSize: number): string {
  const arrays: string[] = [];
  eachStatement(body!, ({ kind, name, values }) => {
    if (kind !== "array") return;
    arrays.push(`var<workgroup> ${name!.label}: array<${typeOf(name!)}, ${values[0].constant}>;\n`);
  });
  const block = printBlock(body!, { rows, statements });
  return `${arrays.join("")}@compute @workgroup_size(${workgroupSize})
fn main(
  @builtin(workgroup_id) place: vec3u,
  @builtin(num_workgroups) grid: vec3u,
  @builtin(local_invocation_index) local: u32,${usesSubgroups(block) ? SUBGROUP_PARAMETERS : ""}
) {
  let group = i32(place.y * grid.x + place.x);
  let thread = i32(local);${block.slice(1)}\n`;
}

function printBindings({ bindings, sizeCount }: Kernel, { parameters }: Routine): string {
  const buffers = parameters.slice(parameters.length - bindings.length).map((buffer, k) => {
    const access = bindings[k].written ? "read_write" : "read";
    return `var<storage, ${access}> ${buffer.label}: array<${typeOf(buffer)}>;`;
  });
  const uniforms = `var<uniform> uniforms: array<vec4<i32>, ${uniformVectors(sizeCount)}>;`;
  return [...buffers, uniforms].map((line, k) => `@group(0) @binding(${k}) ${line}`).join("\n");
}

function formulaOf({ op, args, numbers, constant }: Value): Formula {
  if (constant !== undefined) return constant;
  const parts = op === "size" ? [] : args.map(formulaOf);
  if (op === "size") return { kind: "size", slot: numbers[0] };
  if (op === "mul") return { kind: "product", factors: parts };
  if (op === "ceilDiv") return { kind: "ceilDiv", of: parts[0], by: args[1].constant! };
  if (op !== "sum") throw new Error(`A count of workgroups cannot depend on ${op}.`);
  const scaled = (x: Formula, k: number): Formula =>
    numbers[k] === 1 ? x : { kind: "product", factors: [x, numbers[k]] };
  const addends = [...parts.map(scaled), numbers.at(-1)!].filter((addend) => addend !== 0);
  return addends.length === 1 ? addends[0] : { kind: "sum", addends };
}

/**
 * A pure function: equal kernels give equal text, and no device is needed. With no `changes` to the
 * schedule's machine, the shader runs on every device.
 */
export function printShader(
  kernel: Kernel,
  schedule: Schedule,
  changes: Partial<Workgroups> = {},
): Shader {
  const machine = { ...machines[schedule], ...changes };
  const { main, workgroupSize, workgroups, mergedRuns } = lowerToThreads(kernel, machine);
  const routines = optimise([main], arithmetic);
  const code = [
    ...routines.slice(0, -1).map(printFunction),
    printMain(routines.at(-1)!, workgroupSize),
  ];
  const enabled = code.some(usesSubgroups) ? ["enable subgroups;"] : [];
  const parts = [...enabled, printBindings(kernel, main), ...libraryFor(code.join()), ...code];
  return {
    source: parts.join("\n\n"),
    written: kernel.bindings.map(({ written }) => written),
    workgroups: formulaOf(workgroups),
    ...(mergedRuns && { mergedRuns: formulaOf(mergedRuns) }),
  };
}
