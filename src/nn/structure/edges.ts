/** Ways to count, turn and follow edges that do not depend on the unit of their weights. */
import { addAll } from "../../dsl/functions.js";
import { normalize } from "../../dsl/rows.js";
import type { Tensor } from "../../dsl/tensor.js";
import { type Graph, meanWeights, propagate } from "../../graph/graph.js";
import { joinEdges } from "../../graph/pairs.js";

/** The number of each node's incoming edges. */
export const edgeCount = (graph: Graph): Tensor<["node"]> =>
  graph.weight.greater(0).toF32().sumBy(graph.target);

export const reversed = (graph: Graph): Graph => ({
  ...graph,
  source: graph.target,
  target: graph.source,
});

/** The graph with each edge both ways. */
export const undirected = (graph: Graph): Graph => joinEdges(graph, reversed(graph));

/** The mean over a node and its neighbours, in which the node weighs as much as its average edge. */
function localMean<C extends string>(graph: Graph, h: Tensor<["node", C]>): Tensor<["node", C]> {
  const neighbours = edgeCount(graph);
  const around: Tensor<["node", C]> = propagate(meanWeights(graph), h);
  return around.mul(neighbours).add(h).div(neighbours.add(1));
}

/** The direction of the sum of `hops` ever wider local means: a low-pass filter on the graph. */
export function smoothed<C extends string>(
  graph: Graph,
  h: Tensor<["node", C]>,
  hops: number,
): Tensor<["node", C]> {
  const means = [localMean(graph, h)];
  while (means.length < hops) means.push(localMean(graph, means[means.length - 1]));
  return normalize<["node"], C>(addAll(means));
}
