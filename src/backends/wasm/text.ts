/** The text format, with folded instructions and named locals. */
import { digitsOf } from "../lowering/print-text.js";
import type { Value } from "../lowering/values.js";
import { type Func, type Instruction, storageOf } from "./instructions.js";

const DECLARATIONS_PER_LINE = 4;

/** `(head …)` around indented lines. */
const around = (head: string, lines: readonly string[]): string[] =>
  `(${[head, ...lines].join("\n  ")})`.split("\n");

function immediateText(op: string, value: number | string): string {
  if (typeof value === "string") return `$${value}`;
  if (/load|store/.test(op)) return `offset=${value}`;
  if (Object.is(value, -0)) return "-0";
  const digits = Number.isInteger(value) ? `${value}` : digitsOf(value);
  return digits.replace("Infinity", "inf").replace("NaN", "nan");
}

function linesOf({ op, args, immediates, blocks }: Instruction): string[] {
  const name = op === "v128.const" ? "v128.const i32x4" : op;
  const head = [name, ...immediates.map((x) => immediateText(op, x)), ...args.flatMap(linesOf)];
  if (!blocks) return [`(${head.join(" ")})`];
  const bodies = blocks.map((block) => block.flatMap(linesOf));
  const branches = () => bodies.flatMap((lines, k) => around(["then", "else"][k], lines));
  return around(head.join(" "), op === "if" ? branches() : bodies[0]);
}

function declarations(keyword: string, names: readonly Value[]): string[] {
  if (names.length === 0) return [];
  const first = names.slice(0, DECLARATIONS_PER_LINE);
  const line = first.map((name) => `(${keyword} $${name.label} ${storageOf(name)})`).join(" ");
  return [line, ...declarations(keyword, names.slice(DECLARATIONS_PER_LINE))];
}

export function printFunction({ name, parameters, result, locals, body }: Func): string {
  return around(`func $${name}`, [
    ...declarations("param", parameters),
    ...(result ? [`(result ${storageOf(result)})`] : []),
    ...declarations("local", locals),
    ...body.flatMap(linesOf),
  ]).join("\n");
}
