/** Orders kernels so that few values are alive at once. */
import type { Node } from "../../ir/node.js";
import { dependencyOrder } from "../../ir/traverse.js";
import { assumedElements, NEGLIGIBLE_ELEMENTS } from "../estimate.js";
import type { Group } from "./group.js";

type Elements = (node: Node) => number;

function shrinks({ tasks }: Group, elements: Elements): boolean {
  const written = tasks.reduce((sum, { node }) => sum + elements(node), 0);
  const reads = tasks.flatMap((task) => task.reads);
  return written <= NEGLIGIBLE_ELEMENTS || reads.some((read) => elements(read) >= 4 * written);
}

/** Follows `base`, except that each of `eager` runs as soon as it can. */
function hasten(
  base: readonly Group[],
  eager: ReadonlySet<Group>,
  earlier: Map<Group, Group[]>,
): Group[] {
  const waiting = new Map(base.map((group) => [group, earlier.get(group)!.length]));
  const order = new Set<Group>();
  const free = base.filter((group) => waiting.get(group) === 0 && eager.has(group));
  for (const first of [...free, ...base]) {
    const ready = order.has(first) ? [] : [first];
    while (ready.length > 0) {
      const group = ready.pop()!;
      order.add(group);
      for (const next of group.after) {
        if (!waiting.has(next)) continue;
        waiting.set(next, waiting.get(next)! - 1);
        if (waiting.get(next) === 0 && eager.has(next)) ready.push(next);
      }
    }
  }
  return [...order];
}

/** The most elements alive at once plus their mean, which decides between equal peaks. */
function memoryCost(order: readonly Group[], elements: Elements): number {
  const lastRead = new Map<Node, number>();
  for (const [time, { tasks }] of order.entries()) {
    for (const read of tasks.flatMap((task) => task.reads)) lastRead.set(read, time);
  }
  const freedAt = order.map(() => 0);
  let [alive, peak, mean] = [0, 0, 0];
  for (const [time, { tasks }] of order.entries()) {
    for (const { node } of tasks) {
      alive += elements(node);
      freedAt[lastRead.get(node) ?? order.length - 1] += elements(node);
    }
    peak = Math.max(peak, alive);
    mean += alive / order.length;
    alive -= freedAt[time];
  }
  return peak + mean;
}

/**
 * Tries a few depth-first orders and keeps the leanest. Starting from the deepest result finishes
 * one branch, backward pass included, before the next begins. `needsMemory` tells which results
 * take working memory.
 */
export function orderGroups(
  groups: readonly Group[],
  needsMemory: (node: Node) => boolean,
): Group[] {
  const elements: Elements = (node) => (needsMemory(node) ? assumedElements(node.axes) : 0);
  const eager = new Set(groups.filter((group) => shrinks(group, elements)));
  const members = new Set(groups);
  const earlier = new Map(
    groups.map((group) => [group, [...group.before].filter((g) => members.has(g))]),
  );
  const asWritten = dependencyOrder(groups, (group) => earlier.get(group)!);
  const depth = new Map<Group, number>();
  for (const group of asWritten) {
    depth.set(
      group,
      earlier.get(group)!.reduce((most, g) => Math.max(most, depth.get(g)! + 1), 0),
    );
  }
  const deepestFirst = (list: readonly Group[]): Group[] =>
    list.toSorted((a, b) => depth.get(b)! - depth.get(a)!);
  const arrangements = [
    (list: readonly Group[]) => list,
    (list: readonly Group[]) => list.toReversed(),
    deepestFirst,
    (list: readonly Group[]) => deepestFirst(list.toReversed()),
  ];
  const fromDeepest = arrangements.map((arrange) =>
    dependencyOrder(deepestFirst(groups), (group) => arrange(earlier.get(group)!)),
  );
  const candidates = [asWritten, ...fromDeepest].map((base) => hasten(base, eager, earlier));
  const costs = candidates.map((order) => memoryCost(order, elements));
  return candidates[costs.indexOf(Math.min(...costs))];
}
