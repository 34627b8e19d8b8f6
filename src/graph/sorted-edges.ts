/** A graph's edges in order, for binary searches. A graph that does not change is sorted once. */
import { broadcastTo } from "../dsl/broadcast.js";
import { arange, joinAxes, where } from "../dsl/functions.js";
import { Tensor } from "../dsl/tensor.js";
import type { Index, Names } from "../dsl/types.js";
import { axis } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { lastAtMost } from "../ir/search.js";
import type { Graph } from "./graph.js";

/** The entries after `first`, up to `last`. */
export interface Span<A extends Names> {
  readonly first: Index<A, "entry">;
  readonly last: Index<A, "entry">;
}

/** The last entry of each span whose value is at most the wanted one, or else its `first`. */
export function lastEntry<A extends Names>(
  values: Tensor<["entry"], "i32">,
  { first, last }: Span<Names>,
  wanted: Tensor<A, "i32">,
): Index<A, "entry"> {
  const [from, to] = [first, last].map(({ node }) => broadcastTo("search", node, wanted.node.axes));
  return new Tensor(lastAtMost(values.node, from, to, wanted.node));
}

/**
 * By source, and then by target. A dropped edge goes from -1 to -1, and so does one more entry,
 * which keeps the list from being empty and puts an entry before the edges of every node.
 */
export function sortedEdges(graph: Graph) {
  const entry = joinAxes("entry", [graph.edge, axis("spare", 1)]);
  const listed = (ends: Tensor<["edge"], "i32">) =>
    where(graph.weight.greater(0), ends.add(1), 0).pad(0, entry).sub(1);
  const [from, to] = [listed(graph.source), listed(graph.target)];
  const byTarget = to.argsort();
  const order = byTarget.gather(from.gather(byTarget).argsort());
  const [source, target] = [from.gather(order), to.gather(order)];

  const [start, end] = [ir.constant(0, "i32"), ir.size(graph.edge.size)].map(
    (place): Index<[], "entry"> => new Tensor(ir.asIndex(place, entry)),
  );
  const [first, last] = [1, 0].map((less) =>
    lastEntry(source, { first: start, last: end }, arange(graph.node).sub(less)),
  );
  /** The edges that leave each of some nodes. */
  const spanOf = <A extends Names>(nodes: Index<A, "node">): Span<A> => ({
    first: first.gather<"node", [], A>(nodes),
    last: last.gather<"node", [], A>(nodes),
  });
  return { entry, order, source, target, spanOf };
}
