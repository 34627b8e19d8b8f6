/** Finds the reductions that search one all-pairs tensor in many rounds, as `topK` does. */
import { is, type Node } from "../../ir/node.js";
import { topologicalOrder } from "../../ir/traverse.js";

/** An `argmax` takes two rounds, which cost the same in two triangles as in one loop over rows. */
const FEWEST_ROUNDS = 3;

/** The maxima and minima of streamed values that lie on a long chain, each waiting for the last. */
export function findSearches(roots: readonly Node[], isStreamed: (node: Node) => boolean) {
  const order = topologicalOrder(roots);
  const isRound = (node: Node): boolean =>
    is(node, "reduce") && ["max", "min"].includes(node.op.reducer) && isStreamed(node.inputs[0]);
  // A product starts another tensor, and so another chain.
  const linked = (node: Node): readonly Node[] => (is(node, "contract") ? [] : node.inputs);

  const [before, after] = [new Map<Node, number>(), new Map<Node, number>()];
  const through = (counts: Map<Node, number>, node: Node): number =>
    (counts.get(node) ?? 0) + Number(isRound(node));
  for (const node of order) {
    before.set(node, Math.max(0, ...linked(node).map((input) => through(before, input))));
  }
  for (const node of order.toReversed()) {
    for (const input of linked(node)) {
      after.set(input, Math.max(after.get(input) ?? 0, through(after, node)));
    }
  }
  const rounds = (node: Node): number => before.get(node)! + through(after, node);
  return new Set(order.filter((node) => isRound(node) && rounds(node) >= FEWEST_ROUNDS));
}
