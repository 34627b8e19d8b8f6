/** The text format, with folded instructions and named locals. */
import { type Features, within } from "./instructions.js";
import type { Func, Instruction, Local } from "./value.js";

const WIDTH = 100;

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** `(head parts…)`, on one line if that fits and `parts` are not statements. */
function form(head: string, parts: readonly string[], width = 0): string[] {
  const line = `(${[head, ...parts].join(" ")})`;
  const isOneLine = parts.length === 0 || (line.length <= width && !line.includes("  "));
  if (isOneLine) return [line];
  return [`(${head}`, ...indented(parts.with(-1, `${parts.at(-1)})`))];
}

function numberText(value: number): string {
  if (Number.isNaN(value)) return "nan";
  if (Object.is(value, -0)) return "-0";
  // Nine digits identify every f32.
  const digits = Number.isInteger(value) ? value : Number(value.toPrecision(9));
  return `${digits}`.replace("Infinity", "inf");
}

function headOf({ op, immediates = {} }: Instruction): string {
  const { local, callee, offset, numbers = [] } = immediates;
  const target = local ?? callee;
  return [
    op === "v128.const" ? "v128.const i32x4" : op,
    ...(target ? [`$${target.name}`] : []),
    ...(offset ? [`offset=${offset}`] : []),
    ...numbers.map(numberText),
  ].join(" ");
}

function linesOf(written: Instruction, width: number, features: Features): string[] {
  const instruction = within(features, written);
  const { op, args, body, otherwise } = instruction;
  if (op === "as") return linesOf(args[0], width, features);
  const inner = (parts: readonly Instruction[], levels = 1): string[] =>
    parts.flatMap((part) => linesOf(part, width - 2 * levels, features));
  if (!body) return form(headOf(instruction), inner(args), width);
  if (op === "loop") return form(op, inner(body));
  const branches = [form("then", inner(body, 2)), otherwise && form("else", inner(otherwise, 2))];
  return form(op, [...inner(args), ...branches.flatMap((lines) => lines ?? [])]);
}

function declarations(keyword: string, locals: readonly Local[]): string[] {
  const lines: string[] = [];
  for (const { name, type } of locals) {
    const text = `(${keyword} $${name} ${type.endsWith("x4") ? "v128" : type})`;
    const fits = lines.length > 0 && lines.at(-1)!.length + text.length < WIDTH - 2;
    lines.push(fits ? `${lines.pop()} ${text}` : text);
  }
  return lines;
}

export function printFunction(func: Func, features: Features): string {
  const { name, parameters, result, locals, body = [] } = func;
  return form(`func $${name}`, [
    ...declarations("param", parameters),
    ...(result ? [`(result ${result})`] : []),
    ...declarations("local", locals),
    ...body.flatMap((statement) => linesOf(statement, WIDTH - 2, features)),
  ]).join("\n");
}
