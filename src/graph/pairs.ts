/** Pairs of nodes within the graphs of a batch. */
import { arange, concat, joinAxes, ones, where } from "../dsl/functions.js";
import type { Key } from "../dsl/random.js";
import type { Tensor } from "../dsl/tensor.js";
import { currentEdgeFeatures } from "./edge-features.js";
import { type Graph, withEdgeFeatures } from "./graph.js";
import { pool } from "./pool.js";

/**
 * The same nodes with other edges: each node draws a partner in its own graph, and is joined to it
 * both ways. A draw that repeats an edge of either direction, another draw or the node itself gets
 * the weight 0.
 */
export function randomNonEdges(graph: Graph, key: Key): Graph {
  const { node, source, target, graphOfNode } = graph;
  const [nodes, order] = [arange(node), graphOfNode.argsort()];
  const first = nodes.minBy(graphOfNode.gather(order)).gather(graphOfNode);
  const size = pool(graph, ones([node]))
    .toI32()
    .gather(graphOfNode);
  const offset = key
    .uniform([node])
    .mul(2 ** 23)
    .toI32()
    .remainder(size);
  const partner = order.gather(first.add(offset).clampToIndex(node));

  const weightTowardsPartner = (own: Graph["source"], other: Graph["source"]): Tensor<["node"]> =>
    where(partner.gather(own).equal(other), graph.weight, 0).sumBy(own);
  const hits = weightTowardsPartner(source, target).add(weightTowardsPartner(target, source));
  const isRepeat = partner.gather(partner).equal(nodes).and(partner.lessEqual(nodes));
  const weight: Tensor<["node"]> = hits.greater(0).or(isRepeat).not().toF32().stopGradient();
  const edge = joinAxes("edge", [node, node]);
  return {
    ...graph,
    edge,
    source: concat([nodes, partner], 0, edge),
    target: concat([partner, nodes], 0, edge),
    weight: concat([weight, weight], 0, edge),
  };
}

/**
 * The first graph, with the edges of the second as well. Both must have the same nodes.
 * It has edge features if both have them.
 */
export function joinEdges(a: Graph, b: Graph): Graph {
  const edge = joinAxes("edge", [a.edge, b.edge]);
  const joined = {
    ...a,
    edge,
    source: concat([a.source, b.source], 0, edge),
    target: concat([a.target, b.target], 0, edge),
    weight: concat([a.weight, b.weight], 0, edge),
  };
  const [first, second] = [a, b].map(currentEdgeFeatures);
  if (!first || !second || first.axes[1] !== second.axes[1]) return joined;
  return withEdgeFeatures(joined, concat([first, second], 0, edge));
}
