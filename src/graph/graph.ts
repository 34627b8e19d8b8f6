import { described } from "../dsl/checks.js";
import { arange, concat, joinAxes, ones, where } from "../dsl/functions.js";
import type { Key } from "../dsl/random.js";
import { Tensor } from "../dsl/tensor.js";
import type { Index, Names } from "../dsl/types.js";
import type { Axis } from "../ir/axis.js";
import { asOperation, fail } from "../ir/origin.js";
import type { Mode } from "./mode.js";

/** A graph, or a batch of graphs, as tensors. Derive another with `{ ...graph, x }`. */
export interface Graph {
  readonly node: Axis<"node">;
  readonly edge: Axis<"edge">;
  readonly feature: Axis<"feature">;
  /** Has length 1 unless this is a batch. */
  readonly graph: Axis<"graph">;
  readonly x: Tensor<["node", "feature"]>;
  /** Messages flow from source to target. */
  readonly source: Index<["edge"], "node">;
  readonly target: Index<["edge"], "node">;
  /** An edge of weight 0 is dropped: the list of edges itself never changes. */
  readonly weight: Tensor<["edge"]>;
  readonly graphOfNode: Index<["node"], "graph">;
  readonly mode: Mode;
  /** Noise that a wrapper adds to the first view of a contrastive method. See `firstView`. */
  readonly viewNoise?: (view: Graph, key: Key) => Graph;
}

export function requireGraph(operation: string, graph: Graph, call: string): void {
  if (graph?.source instanceof Tensor) return;
  fail(operation, `call it as ${call}; the first argument is ${described(graph)}`);
}

/** Each node's weighted sum over its incoming edges. */
export function propagate<R extends Names>(
  graph: Graph,
  h: Tensor<["node", ...R]>,
): Tensor<["node", ...R]> {
  return asOperation("propagate", () => {
    const messages: Tensor<["edge", ...R]> = h.gather(graph.source);
    return messages.mul(graph.weight).sumBy(graph.target);
  });
}

/** The total weight of each node's incoming edges. */
export const degree = (graph: Graph): Tensor<["node"]> => graph.weight.sumBy(graph.target);

/** Gives every node one self-loop of weight 1, in place of any that it had. */
export function withSelfLoops(graph: Graph): Graph {
  const edge = joinAxes("edge", [graph.edge, graph.node]);
  const nodes = arange(graph.node);
  const others = where(graph.source.equal(graph.target), 0, graph.weight);
  return {
    ...graph,
    edge,
    source: concat([graph.source, nodes], 0, edge),
    target: concat([graph.target, nodes], 0, edge),
    weight: concat([others, ones([graph.node])], 0, edge),
  };
}

/** x^power where x is positive and else 0, with finite gradients. */
function powerOrZero<A extends Names>(x: Tensor<A>, power: -1 | -0.5): Tensor<A> {
  const isPositive = x.greater(0);
  const safe = where(isPositive, x, 1);
  return where(isPositive, power === -1 ? safe.pow(-1) : safe.rsqrt(), 0);
}

/** Reweights the edges to D^-½ A D^-½, by incoming degree, or with `outDegree` a source's by outgoing. */
export function symmetricWeights(graph: Graph, { outDegree = false } = {}): Graph {
  const scale = powerOrZero(degree(graph), -0.5);
  const sending = outDegree ? powerOrZero(graph.weight.sumBy(graph.source), -0.5) : scale;
  const weight = sending.gather(graph.source).mul(graph.weight).mul(scale.gather(graph.target));
  return { ...graph, weight };
}

/** Reweights the edges to D^-1 A, so that `propagate` takes the mean. */
export function meanWeights(graph: Graph): Graph {
  const scale = powerOrZero(degree(graph), -1);
  return { ...graph, weight: graph.weight.mul(scale.gather(graph.target)) };
}

/** Scales each node's features so that their absolute values sum to 1. A zero row stays zero. */
export const normalizeFeatures = (graph: Graph): Graph => ({
  ...graph,
  x: graph.x.mul(powerOrZero(graph.x.abs().sum(1), -1)),
});

const LOWEST_SCORE = -1e30;

/** The softmax over each node's incoming edges. Dropped edges get 0. */
export function edgeSoftmax<R extends Names>(
  { weight, target }: Graph,
  scores: Tensor<["edge", ...R]>,
): Tensor<["edge", ...R]> {
  type PerEdge = Tensor<["edge", ...R]>;
  const isDropped = weight.lessEqual(0);
  const masked: PerEdge = asOperation("edgeSoftmax", () => where(isDropped, LOWEST_SCORE, scores));
  // The result does not depend on the shift, so no gradient needs to flow through the maximum.
  const shift: PerEdge = masked.maxBy(target).stopGradient().gather(target);
  const shares: PerEdge = where(isDropped, 0, masked.sub(shift).exp());
  const scale: PerEdge = powerOrZero(shares.sumBy(target), -1).gather(target);
  return shares.mul(scale);
}
