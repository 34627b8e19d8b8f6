import { is, type Node, withInputs } from "./node.js";
import { withOrigin } from "./origin.js";

/** Everything that `roots` need, each item after what it needs. Iterative, so depth is no limit. */
export function dependencyOrder<T>(roots: Iterable<T>, needs: (item: T) => readonly T[]): T[] {
  const order: T[] = [];
  const seen = new Set<T>();
  const stack: { item: T; needed: readonly T[]; next: number }[] = [];
  const enter = (item: T): void => {
    if (seen.has(item)) return;
    seen.add(item);
    stack.push({ item, needed: needs(item), next: 0 });
  };
  for (const root of roots) {
    enter(root);
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      if (top.next < top.needed.length) enter(top.needed[top.next++]);
      else order.push(stack.pop()!.item);
    }
  }
  return order;
}

export const topologicalOrder = (roots: Iterable<Node>): Node[] =>
  dependencyOrder(roots, (node) => node.inputs);

export const leavesOf = (roots: Iterable<Node>): Node<"leaf">[] =>
  topologicalOrder(roots).filter((node) => is(node, "leaf"));

/** For each node, the nodes that read it, once for each time that they do. */
export function usersOf(order: readonly Node[]): Map<Node, Node[]> {
  const users = new Map<Node, Node[]>(order.map((node) => [node, []]));
  for (const node of order) for (const input of node.inputs) users.get(input)?.push(node);
  return users;
}

/** Rebuilds expressions from the leaves up. `rule` sees each node over its rewritten inputs. */
export function rewrite(
  roots: readonly Node[],
  rule: (node: Node, original: Node) => Node,
): Node[] {
  const rewritten = new Map<Node, Node>();
  for (const original of topologicalOrder(roots)) {
    const inputs = original.inputs.map((input) => rewritten.get(input)!);
    const apply = (): Node => rule(withInputs(original, inputs), original);
    rewritten.set(original, withOrigin(original.origin, apply));
  }
  return roots.map((root) => rewritten.get(root)!);
}

/** Replaces nodes by others of the same type. Nothing below a replaced node is touched. */
export const substitute = (roots: readonly Node[], replacements: ReadonlyMap<Node, Node>): Node[] =>
  rewrite(roots, (node, original) => replacements.get(original) ?? node);

/**
 * Computes a function of a node that needs the same function of some of its inputs, once for each
 * node and without recursion.
 */
export function memoizedWalk<T, Result>(
  needs: (item: T) => readonly T[],
  compute: (item: T, resultOf: (needed: T) => Result) => Result,
): (item: T) => Result {
  const results = new Map<T, Result>();
  const resultOf = (item: T): Result => results.get(item) as Result;
  const missing = (item: T): T[] => needs(item).filter((needed) => !results.has(needed));
  return (root) => {
    if (!results.has(root)) {
      for (const item of dependencyOrder([root], missing)) {
        if (!results.has(item)) results.set(item, compute(item, resultOf));
      }
    }
    return resultOf(root);
  };
}
