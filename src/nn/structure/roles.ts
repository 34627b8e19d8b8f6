/** What kind of node each is, wherever it lies: a hub, a leaf, a leaf among hubs. */
import { concat, stack } from "../../dsl/functions.js";
import { repeat } from "../../dsl/repeat.js";
import type { Tensor } from "../../dsl/tensor.js";
import { degree, type Graph, meanWeights, propagate } from "../../graph/graph.js";
import { edgeCount, reversed } from "./edges.js";
import { type Fitted, inverse, standardized } from "./fitted.js";

/** What the edges of a graph carry. */
export interface EdgeTraits {
  readonly directed: boolean;
  readonly weighted: boolean;
}

/** The most columns that roles take: three measures of degree, at three distances. */
export const MOST_ROLES = 9;

/** A node's own degree says more about it than its neighbours' do. */
const NEIGHBOURS_WEIGHT = 0.3;

/** The logarithms of each node's degrees, and their means one and two hops away in `undirected`. */
export function roles(
  graph: Graph,
  undirected: Graph,
  { directed, weighted }: EdgeTraits,
): Fitted<Tensor<["node", "role"]>> {
  const usualWeight = graph.weight.sum().mul(inverse(edgeCount(graph).sum()));
  const degrees = [
    edgeCount(graph),
    ...(directed ? [edgeCount(reversed(graph))] : []),
    ...(weighted ? [degree(undirected).mul(inverse(usualWeight))] : []),
  ];
  const own = stack(degrees, "measure").T.log1p();
  const walk = meanWeights(undirected);
  const hops = [0, 1, 2].map((count) =>
    standardized(repeat(count, own, (h) => propagate(walk, h))),
  );
  const weighed = hops.map(({ value }, hop) => value.mul(hop === 0 ? 1 : NEIGHBOURS_WEIGHT));
  return {
    value: concat(weighed, -1, "role").div(Math.sqrt(degrees.length)),
    modules: hops.map(({ modules }) => modules),
    updates: hops.flatMap(({ updates }) => updates),
  };
}
