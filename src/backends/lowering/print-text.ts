/** What the printers of languages with braces share. */
import type { Op } from "./operations.js";
import type { Block, Statement, Value } from "./values.js";

/** Text that starts with a bracket must end with its partner, so that both can be left out. */
export type Row = (args: string[], value: Value) => string;

export interface Language {
  readonly rows: Partial<Record<Op, Row>>;
  /** The text of a statement, or of the head of its block. */
  readonly statements: Record<Statement["kind"], (values: string[], name: Value) => string>;
}

export const bare = (text: string): string => (text.startsWith("(") ? text.slice(1, -1) : text);

export const infix =
  (operator: string): Row =>
  (args) =>
    `(${args[0]} ${operator} ${args[1]})`;

export const calling =
  (name: string): Row =>
  (args) =>
    `${name}(${args.join(", ")})`;

/** The rows and statements that C and WGSL spell alike. */
export const commonRows = {
  neg: ([x]) => `(-${x})`,
  add: infix("+"),
  sub: infix("-"),
  mul: infix("*"),
  div: infix("/"),
  less: infix("<"),
  lessEqual: infix("<="),
  equal: infix("=="),
  notEqual: infix("!="),
  and: infix("&"),
  or: infix("|"),
  xor: infix("^"),
  call: (args, value) => calling(value.routine!.name)(args, value),
} satisfies Language["rows"];

export const commonStatements = {
  set: ([value], { label }) => `${label} = ${value};`,
  do: ([effect]) => `${effect};`,
  if: ([test]) => `if (${test})`,
  while: ([test]) => `while (${test})`,
  return: ([value]) => (value ? `return ${value};` : "return;"),
} satisfies Partial<Language["statements"]>;

/** Nine digits identify every f32, but may round the largest one up and out of range. */
export const digitsOf = (x: number): string =>
  `${Math.abs(x) < 1e38 ? Number(x.toPrecision(9)) : x}`;

/** A block between its braces. */
export function printBlock(block: Block, language: Language, margin = ""): string {
  const print = (value: Value): string =>
    value.label || language.rows[value.op]!(value.args.map(print), value);
  const inner = `${margin}  `;
  let text = "{\n";
  block.forEach(({ kind, name, values, blocks }) => {
    const head = language.statements[kind](values.map(print).map(bare), name!);
    const bodies = blocks.map((body) => ` ${printBlock(body, language, inner)}`);
    if (head) text += `${inner}${head}${bodies.join(" else")}\n`;
  });
  return `${text}${margin}}`;
}
