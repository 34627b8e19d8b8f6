/** When each node is computed: once in the setup stage, in every run, or for every block. */
import { is, type Node } from "../ir/node.js";
import type { BlockLoop } from "../ir/operations.js";
import { type Program, rootsOf } from "../ir/program.js";
import { sizeVariables } from "../ir/size.js";
import { topologicalOrder } from "../ir/traverse.js";

export interface Stages {
  /** Nodes that depend on data alone. Empty if the whole program does: then nothing repeats. */
  readonly setup: ReadonlySet<Node>;
  readonly loopOf: ReadonlyMap<Node, BlockLoop>;
}

function findLoops(order: readonly Node[]): Map<Node, BlockLoop> {
  const loops = order.filter((node) => is(node, "collect")).map((node) => node.op.loop);
  const byVariable = new Map(loops.map((loop) => [loop.lengthVariable, loop]));
  const loopOf = new Map<Node, BlockLoop>();
  for (const node of loops.length > 0 ? order : []) {
    const variables = node.axes.flatMap((axis) => sizeVariables(axis.size));
    const loop =
      is(node, "collect") || is(node, "carried")
        ? node.op.loop
        : [
            ...variables.map((name) => byVariable.get(name)),
            ...node.inputs.map((input) => (is(input, "collect") ? undefined : loopOf.get(input))),
          ].find((found) => found);
    if (loop) loopOf.set(node, loop);
  }
  return loopOf;
}

export function findStages(program: Program): Stages {
  const order = topologicalOrder(rootsOf(program));
  const loopOf = findLoops(order);
  const isData = (leaf: Node<"leaf">): boolean =>
    leaf.op.leaf.role === "data" && !program.updates.has(leaf);
  const setup = new Set<Node>();
  const isAllData = order.every((node) => !is(node, "leaf") || isData(node));
  // A loop keeps the stage that it was given, even if a later pass dropped the last variable.
  if (isAllData && ![...loopOf.values()].some((loop) => loop.setup)) return { setup, loopOf };
  for (const node of order) {
    // At this point an alias is a copy into an output or a variable, which each run must make.
    const own = is(node, "leaf") ? isData(node) : !is(node, "alias");
    const isSetup = loopOf.get(node)?.setup ?? (own && node.inputs.every((x) => setup.has(x)));
    if (isSetup) setup.add(node);
  }
  return { setup, loopOf };
}
