import type { Tensor } from "../dsl/tensor.js";
import type { Index, Names } from "../dsl/types.js";
import { asOperation } from "../ir/origin.js";
import type { Graph } from "./graph.js";
import { lastEntry, sortedEdges } from "./sorted-edges.js";

/**
 * For each pair, whether the graph has an edge of positive weight from `source` to `target`. It is
 * a binary search in the sorted edges, and the sorting is done once for a graph that does not change.
 */
export function hasEdge<P extends string>(
  graph: Graph,
  source: Index<[P], "node">,
  target: Index<[NoInfer<P>], "node">,
): Tensor<[P], "bool">;
/** The same for pairs along any axes. `source` is repeated along those that only `target` has. */
export function hasEdge<A extends Names>(
  graph: Graph,
  source: Index<NoInfer<A>[number][], "node">,
  target: Index<A, "node">,
): Tensor<A, "bool">;
export function hasEdge(graph: Graph, source: Index<Names, "node">, target: Index<Names, "node">) {
  return asOperation("hasEdge", () => {
    const sorted = sortedEdges(graph);
    const span = sorted.spanOf(source);
    const found = lastEntry(sorted.target, span, target);
    return found.greater(span.first).and(sorted.target.gather(found).equal(target));
  });
}
