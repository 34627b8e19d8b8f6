/** From a lowered program to groups of tasks, with each update placed where it can go in place. */
import * as ir from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";
import type { BlockLoop } from "../../ir/operations.js";
import { withOrigin } from "../../ir/origin.js";
import { type Program, rootsOf } from "../../ir/program.js";
import { dependencyOrder, topologicalOrder } from "../../ir/traverse.js";
import { Layout } from "../layout.js";
import { findStages, type Stages } from "../stages.js";
import type { Target } from "../target.js";
import { Group, Grouping } from "./group.js";
import { materialize } from "./materialize.js";
import { roleOf } from "./node-roles.js";
import { type Task, taskOf } from "./task.js";

export interface Fusion {
  readonly outputs: readonly Node[];
  readonly groups: readonly Group[];
  /** Kernels that run last and copy the updates that could not be made in place, or rows of a table. */
  readonly copies: readonly Group[];
  readonly stored: ReadonlySet<Node>;
  /** The leaf whose buffer a node is written to. */
  readonly overwrites: ReadonlyMap<Node, Node>;
  readonly layout: Layout;
}

const copyOf = (node: Node): Node => withOrigin(node.origin, () => ir.alias(node));

/** Gives each update a node of its own that a kernel computes in every run. */
function separateRoots(program: Program): Program {
  // Dropping a leaf's only update can make it data, so this comes before the stages are found.
  const changes = new Map([...program.updates].filter(([leaf, next]) => next !== leaf));
  const { setup } = findStages({ ...program, updates: changes });
  const claimed = new Set<Node>();
  const updates = new Map<Node, Node>();
  for (const [leaf, next] of changes) {
    const isPlain = !["memory", "opaque"].includes(roleOf(next)) && !is(next, "collect");
    const isOwn = is(next, "putRows") || (isPlain && !setup.has(next) && !claimed.has(next));
    updates.set(leaf, isOwn ? next : copyOf(next));
    claimed.add(next);
  }
  const outputs = program.outputs.map((output) => (updates.has(output) ? copyOf(output) : output));
  return { outputs, updates };
}

type Item = Task | BlockLoop;

/** Tasks and whole loops, inputs first. Updates come late, after the readers of their leaves. */
function itemOrder(
  tasks: ReadonlyMap<Node, Task>,
  bodies: ReadonlyMap<BlockLoop, Task[]>,
  { loopOf }: Stages,
  updates: ReadonlyMap<Node, Node>,
): Item[] {
  const itemOf = (node: Node): Item => loopOf.get(node) ?? tasks.get(node)!;
  const needs = (item: Item): Item[] =>
    ("node" in item ? [item] : bodies.get(item)!)
      .flatMap((task) => task.reads.filter((read) => tasks.has(read)).map(itemOf))
      .filter((needed) => needed !== item);
  const late = new Set(updates.values());
  for (const { node, reads } of tasks.values()) if (reads.some((x) => late.has(x))) late.add(node);
  const nodes = [...tasks.keys()];
  return dependencyOrder([...nodes.filter((node) => !late.has(node)), ...nodes].map(itemOf), needs);
}

export function indexBy<Key>(
  tasks: Iterable<Task>,
  keys: (task: Task) => readonly Key[],
): Map<Key, Task[]> {
  const index = new Map<Key, Task[]>();
  for (const task of tasks) {
    for (const key of keys(task)) {
      if (index.has(key)) index.get(key)!.push(task);
      else index.set(key, [task]);
    }
  }
  return index;
}

/** Orders every reader of the old value before `writer`, if that can be done. */
function tryInPlace(leaf: Node, writer: Group, readers: readonly Task[], { groupOf }: Grouping) {
  const [own, others] = [true, false].map((inside) =>
    readers.filter(({ node }) => (groupOf.get(node) === writer) === inside),
  );
  const groups = others.map(({ node }) => groupOf.get(node)!);
  const unordered = new Set(groups.filter((group) => !writer.before.has(group)));
  if (own.some((task) => task.scattered.has(leaf))) return false;
  if (unordered.size > 0 && writer.mayPrecede(unordered)) return false;
  for (const group of unordered) writer.runAfter(group);
  return true;
}

export function fuse(lowered: Program, target: Target): Fusion {
  const program = separateRoots(lowered);
  const stages = findStages(program);
  const order = topologicalOrder(rootsOf(program));
  const layout = new Layout(order, rootsOf(program), target);
  const stored = materialize(order, rootsOf(program), stages, layout, target);
  const computed = order.filter(
    (node) => stored.has(node) && roleOf(node) !== "memory" && !is(node, "putRows"),
  );
  const tasks = new Map(computed.map((node) => [node, taskOf(node, stored)]));
  const readers = indexBy(tasks.values(), (task) => task.reads);
  const bodies = indexBy(tasks.values(), ({ node }) => [stages.loopOf.get(node) ?? []].flat());
  const leafOf = new Map([...program.updates].map(([leaf, next]) => [next, leaf]));

  const grouping = new Grouping((nodes) => layout.bindings(nodes) <= target.maxBindings);
  for (const item of itemOrder(tasks, bodies, stages, program.updates)) {
    if ("node" in item) {
      const oldReaders = readers.get(leafOf.get(item.node)!)?.map((task) => task.node);
      grouping.add(item, stages.setup.has(item.node), oldReaders);
    } else grouping.addLoop(item, bodies.get(item)!);
  }

  const overwrites = new Map<Node, Node>();
  const copies: Group[] = [];
  for (const [leaf, next] of program.updates) {
    const writer = grouping.groupOf.get(next);
    if (writer && tryInPlace(leaf, writer, readers.get(leaf) ?? [], grouping)) {
      overwrites.set(next, leaf);
      continue;
    }
    const copy = new Group(false);
    copy.tasks.push(taskOf(writer ? copyOf(next) : next, stored));
    overwrites.set(copy.tasks[0].node, leaf);
    copies.push(copy);
  }
  return { outputs: program.outputs, groups: grouping.groups, copies, stored, overwrites, layout };
}
