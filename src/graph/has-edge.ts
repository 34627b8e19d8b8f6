import { joinAxes, where } from "../dsl/functions.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Index } from "../dsl/types.js";
import { axis } from "../ir/axis.js";
import type { Graph } from "./graph.js";

/** Halvings that search the longest axis there can be. */
const SEARCH_STEPS = 30;

/**
 * For each pair, whether the graph has an edge of positive weight from `source` to `target`. It is
 * a binary search in the sorted edges, and the sorting is done once for a graph that does not change.
 */
export function hasEdge<P extends string>(
  graph: Graph,
  source: Index<[P], "node">,
  target: Index<[NoInfer<P>], "node">,
): Tensor<[P], "bool"> {
  // A dropped edge goes to node -1, and one more such entry keeps the list from being empty.
  const entry = joinAxes("entry", [graph.edge, axis("spare", 1)]);
  const listed = (ends: Tensor<["edge"], "i32">) =>
    where(graph.weight.greater(0), ends.add(1), 0).pad(0, entry).sub(1);
  const [from, to] = [listed(graph.source), listed(graph.target)];
  const byTarget = to.argsort();
  const order = byTarget.gather(from.gather(byTarget).argsort());
  const [sortedFrom, sortedTo] = [from.gather(order), to.gather(order)];

  // The last entry that does not come after the pair. The first is a spare, so there is one.
  let found = source.mul(0).clampToIndex(entry);
  for (let step = SEARCH_STEPS - 1; step >= 0; step--) {
    const tried = found.add(2 ** step).clampToIndex(entry);
    const [a, b] = [sortedFrom.gather(tried), sortedTo.gather(tried)];
    found = where(a.less(source).or(a.equal(source).and(b.lessEqual(target))), tried, found);
  }
  return sortedFrom.gather(found).equal(source).and(sortedTo.gather(found).equal(target));
}
