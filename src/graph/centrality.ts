/** Centralities of nodes. They read only data, so a training step computes them once. */
import { described } from "../dsl/checks.js";
import { count, ones, sub, where } from "../dsl/functions.js";
import { repeat } from "../dsl/repeat.js";
import { normalize } from "../dsl/rows.js";
import type { Tensor } from "../dsl/tensor.js";
import { fail } from "../ir/origin.js";
import { degree, type Graph, propagate } from "./graph.js";

const DAMPING = 0.85;
const ITERATIONS = 50;

/** PageRank (Page et al. 1999). A node with no way out jumps to any node. */
function pageRank(graph: Graph): Tensor<["node"]> {
  const nodes = count(graph.node);
  const outgoing = graph.weight.sumBy(graph.source);
  const divisor = where(outgoing.greater(0), outgoing, 1);
  return repeat(ITERATIONS, ones([graph.node]).div(nodes), (rank) => {
    const walked = propagate(graph, rank.div(divisor)).mul(DAMPING);
    return walked.add(sub(1, walked.sum()).div(nodes));
  });
}

/**
 * The leading eigenvector of the weights. A + I settles on bipartite graphs too, as long as A is on
 * the scale of I, so the weights are taken in units of the largest.
 */
function eigenvector(graph: Graph): Tensor<["node"]> {
  const largest = graph.weight.maxBy(graph.target).max().stopGradient();
  const scaled = { ...graph, weight: graph.weight.div(where(largest.greater(0), largest, 1)) };
  return repeat(ITERATIONS, ones([graph.node]), (x) =>
    normalize<[], "node">(x.add(propagate(scaled, x))),
  );
}

const measures = { degree, pageRank, eigenvector };

/** How central each node is. PageRank sums to 1, and the eigenvector has length 1, after 50 iterations. */
export function centrality(
  graph: Graph,
  measure: "degree" | "pageRank" | "eigenvector",
): Tensor<["node"]> {
  if (Object.hasOwn(measures, measure)) return measures[measure](graph);
  return fail(
    "centrality",
    `${described(measure)} is none of: ${Object.keys(measures).join(", ")}`,
  );
}
