import { described } from "../dsl/checks.js";
import { arange, concat, joinAxes, ones, where } from "../dsl/functions.js";
import { warnUnknown } from "../dsl/mistakes/unknown-options.js";
import type { Key } from "../dsl/random.js";
import { nodeOf, Tensor } from "../dsl/tensor.js";
import type { Index, Names } from "../dsl/types.js";
import { type Axis, axisText, sizedAxis } from "../ir/axis.js";
import { asOperation, fail } from "../ir/origin.js";
import { currentEdgeFeatures, edgeMembers, requireEdgeFeatures } from "./edge-features.js";
import type { Mode } from "./mode.js";
import { powerOrZero, softmaxBy } from "./segments.js";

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
  /** Present where the edges have features. */
  readonly edgeFeature?: Axis<"edgeFeature">;
  /** Read them with `edgeFeaturesOf`, which checks that they belong to these edges. */
  readonly edgeFeatures?: Tensor<["edge", "edgeFeature"]>;
  readonly graphOfNode: Index<["node"], "graph">;
  readonly mode: Mode;
  /** Noise that a wrapper adds to the first view of a contrastive method. See `firstView`. */
  readonly viewNoise?: (view: Graph, key: Key) => Graph;
}

export function requireGraph(operation: string, graph: Graph, call: string): void {
  if (graph?.source instanceof Tensor) return;
  fail(operation, `call it as ${call}; the first argument is ${described(graph)}`);
}

/** A row for each edge. It is an error if the graph has none, or has been given other edges since. */
export function edgeFeaturesOf(graph: Graph): Tensor<["edge", "edgeFeature"]> {
  requireGraph("edgeFeaturesOf", graph, "(graph)");
  return requireEdgeFeatures("edgeFeaturesOf", graph);
}

/** The graph with these features for its edges, which may be masked, learned or of any width. */
export function withEdgeFeatures(graph: Graph, rows: Tensor<["edge", string]>): Graph {
  requireGraph("withEdgeFeatures", graph, "(graph, rows)");
  const { axes } = nodeOf("withEdgeFeatures", rows);
  if (axes.length !== 2 || axes[0] !== graph.edge) {
    fail("withEdgeFeatures", `needs a row for each of ${axisText(graph.edge)}, but got ${rows}`);
  }
  const named = rows.reshape([graph.edge, sizedAxis("edgeFeature", axes[1].size)]);
  return { ...graph, ...edgeMembers(graph, named) };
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

/** Gives every node one self-loop of weight 1, in place of any that it had. Its edge features are 0. */
export function withSelfLoops(graph: Graph): Graph {
  const edge = joinAxes("edge", [graph.edge, graph.node]);
  const nodes = arange(graph.node);
  const others = where(graph.source.equal(graph.target), 0, graph.weight);
  const looped = {
    ...graph,
    edge,
    source: concat([graph.source, nodes], 0, edge),
    target: concat([graph.target, nodes], 0, edge),
    weight: concat([others, ones([graph.node])], 0, edge),
  };
  const rows = currentEdgeFeatures(graph);
  return rows ? withEdgeFeatures(looped, rows.pad(0, edge)) : looped;
}

/** Reweights the edges to D^-½ A D^-½, by incoming degree, or with `outDegree` a source's by outgoing. */
export function symmetricWeights(
  graph: Graph,
  options: { outDegree?: boolean | undefined } = {},
): Graph {
  warnUnknown("symmetricWeights", options, ["outDegree"]);
  const { outDegree = false } = options;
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

/** The softmax over each node's incoming edges. Dropped edges get 0. */
export const edgeSoftmax = <R extends Names>(
  { weight, target }: Graph,
  scores: Tensor<["edge", ...R]>,
): Tensor<["edge", ...R]> =>
  asOperation("edgeSoftmax", () => softmaxBy<"edge", R>(scores, target, weight.lessEqual(0)));
