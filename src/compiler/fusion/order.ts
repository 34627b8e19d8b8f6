import type { Node } from "../../ir/node.js";
import { dependencyOrder } from "../../ir/traverse.js";
import { assumedElements } from "../estimate.js";
import type { Group } from "./group.js";

const NEGLIGIBLE_ELEMENTS = 4096;

/**
 * Orders groups so that few values are alive at once: depth first, except that a group that shrinks
 * what it reads runs as soon as it can. `needsMemory` tells which results take working memory.
 */
export function orderGroups(
  groups: readonly Group[],
  needsMemory: (node: Node) => boolean,
): Group[] {
  const elements = (node: Node): number => (needsMemory(node) ? assumedElements(node.axes) : 0);
  const shrinks = ({ tasks }: Group): boolean => {
    const written = tasks.reduce((sum, { node }) => sum + elements(node), 0);
    const reads = tasks.flatMap((task) => task.reads);
    return written <= NEGLIGIBLE_ELEMENTS || reads.some((read) => elements(read) >= 4 * written);
  };
  const members = new Set(groups);
  const earlier = (group: Group): Group[] => [...group.before].filter((g) => members.has(g));
  const waiting = new Map(groups.map((group) => [group, earlier(group).length]));
  const order = new Set<Group>();

  function run(first: Group): void {
    const ready = [first];
    while (ready.length > 0) {
      const group = ready.pop()!;
      order.add(group);
      for (const next of group.after) {
        if (!members.has(next)) continue;
        waiting.set(next, waiting.get(next)! - 1);
        if (waiting.get(next) === 0 && shrinks(next)) ready.push(next);
      }
    }
  }

  const free = groups.filter((group) => waiting.get(group) === 0 && shrinks(group));
  for (const group of [...free, ...dependencyOrder(groups, earlier)]) {
    if (!order.has(group)) run(group);
  }
  return [...order];
}
