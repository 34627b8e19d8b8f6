/** Small wrong changes to the derivative rules, made in the running process. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { type Partial, partials } from "../../src/autodiff/partials.js";
import { forwardRules, reverseRules } from "../../src/autodiff/rules.js";
import * as ir from "../../src/ir/build.js";
import { mul } from "../../src/ir/math.js";
import type { Node } from "../../src/ir/node.js";
import { type ScalarFunction, signatures } from "../../src/ir/scalar-functions.js";

export interface Mutant {
  /** The rule's name, which is also that of the cases likeliest to catch it. */
  readonly rule: string;
  readonly change: string;
  /** Entries to put in the place of those in the rule tables. */
  replacements(): { [Name in keyof typeof tables]?: object };
}

export const tables = { partials, reverseRules, forwardRules };

const FACTORS = { sign: -1, factor: 2 };

type Rule = (...args: never[]) => Node | undefined;

const scaled = (rule: Rule): [string, Rule][] =>
  Object.entries(FACTORS).map(([kind, factor]) => [
    kind,
    (...args) => {
      const derivative = rule(...args);
      return derivative && mul(derivative, factor);
    },
  ]);

/** Exchanges the last two operands, or the only one and the value. */
const swapped =
  (rule: Partial): Partial =>
  (g, inputs, y) =>
    inputs.length === 1
      ? rule(g, [y], inputs[0])
      : rule(g, [...inputs.slice(0, -2), ...inputs.slice(-2).reverse()], y);

/** Equal expressions are one node, so a rule that reads no operand shows itself by identity. */
function ignoresSwap(fn: ScalarFunction, rule: Partial): boolean {
  const leaf = (dtype: string): Node =>
    ir.leaf({ role: "input", label: "x" }, { dtype: dtype === "bool" ? dtype : "f32", axes: [] });
  const args = [leaf("f32"), signatures[fn].inputs.map(leaf), leaf("f32")] as const;
  return rule(...args) === swapped(rule)(...args);
}

function* scalarMutants(): Generator<Mutant> {
  for (const [fn, rules] of Object.entries(partials)) {
    for (const [input, rule] of rules.entries()) {
      if (!rule) continue;
      const changes = scaled(rule);
      if (!ignoresSwap(fn as ScalarFunction, rule)) changes.push(["swap", swapped(rule)]);
      for (const [kind, wrong] of changes) {
        const replacements = () => ({ partials: { [fn]: rules.with(input, wrong as Partial) } });
        yield { rule: fn, change: `${kind} of the rule for input ${input}`, replacements };
      }
    }
  }
}

function* primitiveMutants(): Generator<Mutant> {
  for (const [table, rules] of Object.entries({ reverseRules, forwardRules })) {
    for (const [primitive, rule] of Object.entries<Rule>(rules)) {
      // Zero has no sign to change, and neither has an error.
      if (["none", "noHostDerivative"].includes(rule.name)) continue;
      for (const [kind, wrong] of scaled(rule)) {
        const replacements = () => ({ [table]: { [primitive]: wrong } });
        yield { rule: primitive, change: `${kind} of the entry in ${table}`, replacements };
      }
    }
  }
}

const ARITHMETIC = /^(neg|add|sub|gap|mul|div|select|spread|total)\(|^apply\("(?!and)/;

/** For a call whose operands do not commute, the positions of two of them. */
const SWAPPABLE: [RegExp, number, number][] = [
  [/^(sub|gap|div|less)\(/, 0, 1],
  [/^(select|shareOfWinner|gatherEntries)\(|^apply\("pow"/, 1, 2],
  [/^ir\.contract\(/, 0, 2],
  [/^ir\.contract\(/, 1, 3],
];

function rewritesOf(call: ts.CallExpression): [kind: string, text: string][] {
  const [text, args] = [call.getText(), call.arguments.map((argument) => argument.getText())];
  const scalings = ARITHMETIC.test(text) ? Object.entries(FACTORS) : [];
  const swaps = SWAPPABLE.filter(([pattern]) => pattern.test(text)).map(([, i, j]) => {
    const exchanged = args.with(i, args[j]).with(j, args[i]).join(", ");
    return [`swap ${i} and ${j}`, `${call.expression.getText()}(${exchanged})`] as [string, string];
  });
  const scale = ([kind, by]: [string, number]): [string, string] => [kind, `scale(${text}, ${by})`];
  return [...scalings.map(scale), ...swaps];
}

/** The table entry, or else the function, that a piece of code belongs to. */
function ownerOf(node: ts.Node): string {
  const isHelper = (each: ts.Node): boolean =>
    ts.isFunctionDeclaration(each) ||
    (ts.isVariableDeclaration(each) && ts.isSourceFile(each.parent.parent.parent));
  const owner = ts.findAncestor(node, (each) => ts.isPropertyAssignment(each) || isHelper(each));
  return (owner as ts.NamedDeclaration).name!.getText();
}

/** Changes each arithmetic call inside the rules and their helpers, and evaluates the file anew. */
async function innerMutants(name: string): Promise<Mutant[]> {
  const url = new URL(`../../src/autodiff/${name}`, import.meta.url);
  const text = readFileSync(url, "utf8");
  const imports = new Map<string, unknown>();
  for (const { fileName } of ts.preProcessFile(text).importedFiles) {
    imports.set(fileName, await import(fileURLToPath(new URL(fileName, url))));
  }
  const load = (source: string): object => {
    const exports = {};
    const code = ts.transpile(source, {
      module: ts.ModuleKind.CommonJS,
      target: ts.ScriptTarget.ESNext,
    });
    new Function("exports", "require", "scale", code)(exports, imports.get.bind(imports), mul);
    return exports;
  };
  const mutants: Mutant[] = [];
  const visit = (node: ts.Node): void => {
    for (const [kind, wrong] of ts.isCallExpression(node) ? rewritesOf(node) : []) {
      const replacements = () =>
        load(text.slice(0, node.getStart()) + wrong + text.slice(node.end));
      mutants.push({ rule: ownerOf(node), change: `${kind} of ${node.getText()}`, replacements });
    }
    node.forEachChild(visit);
  };
  visit(ts.createSourceFile(name, text, ts.ScriptTarget.ESNext, true));
  return mutants;
}

export async function allMutants(): Promise<Mutant[]> {
  const inner = [...(await innerMutants("partials.ts")), ...(await innerMutants("rules.ts"))];
  return [...scalarMutants(), ...primitiveMutants(), ...inner];
}
