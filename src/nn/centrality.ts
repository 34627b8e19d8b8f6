/** Centralities of nodes. They read only data, so a training step computes them once. */
import { count, ones, sub, where, zeros } from "../dsl/functions.js";
import type { Tensor } from "../dsl/tensor.js";
import { degree, type Graph, propagate } from "../graph/graph.js";
import { repeat } from "./repeat.js";
import { normalize } from "./rows.js";

/** PageRank (Page et al. 1999), which sums to 1. A node with no way out jumps to any node. */
function pageRank(graph: Graph, { damping = 0.85, iterations = 50 } = {}): Tensor<["node"]> {
  const nodes = count(graph.node);
  const outgoing = graph.weight.sumBy(graph.source);
  const divisor = where(outgoing.greater(0), outgoing, 1);
  return repeat(iterations, ones([graph.node]).div(nodes), (rank) => {
    const walked = propagate(graph, rank.div(divisor)).mul(damping);
    return walked.add(sub(1, walked.sum()).div(nodes));
  });
}

/** The leading eigenvector of the weights, of length 1. A + I settles on bipartite graphs too. */
const eigenvector = (graph: Graph, { iterations = 50 } = {}): Tensor<["node"]> =>
  repeat(iterations, ones([graph.node]), (x) => normalize<[], "node">(x.add(propagate(graph, x))));

/** Measures by name. "perNode" is the degree over N - 1, and "perEdge" over the sum of degrees. */
export const centralities = {
  degree,
  perNode: (graph: Graph) => degree(graph).div(count(graph.node).sub(1).maximum(1)),
  perEdge: (graph: Graph) => degree(graph).div(graph.weight.sum().maximum(1e-30)),
  pageRank,
  eigenvector,
  none: (graph: Graph) => zeros([graph.node]),
} satisfies Record<string, (graph: Graph) => Tensor<["node"]>>;
