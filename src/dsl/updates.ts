import { type Node, typeText } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { type Update, Variable } from "./variable.js";

export function requirePairs(operation: string, pairs: unknown, example: string): void {
  if (Array.isArray(pairs) && pairs.every((pair) => pair?.variable instanceof Variable)) return;
  fail(operation, `expected a list such as [${example}]`);
}

export function updateMap(updates: readonly Update[]): Map<Node, Node> {
  requirePairs("updates", updates, "x.becomes(next)");
  const next = new Map<Node, Node>();
  for (const { variable, next: value } of updates) {
    if (next.has(variable.node)) {
      const advice = "chain the two with after(), or put them in separate programs";
      fail("compile", `${typeText(variable.node)} has two updates; ${advice}`);
    }
    next.set(variable.node, value.node);
  }
  return next;
}
