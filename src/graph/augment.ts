/** Random views of a graph. Each keeps all sizes, so one compiled step serves every draw. */
import { described } from "../dsl/checks.js";
import { where } from "../dsl/functions.js";
import { warnUnknown } from "../dsl/mistakes/unknown-options.js";
import type { Key } from "../dsl/random.js";
import type { Operand } from "../dsl/types.js";
import { asOperation, fail } from "../ir/origin.js";
import type { Graph } from "./graph.js";
import { training } from "./mode.js";

/** The graph in training mode, as it is. */
export const inTraining = (graph: Graph, key: Key): Graph => ({ ...graph, mode: training(key) });

/** Drops each directed edge on its own, so a symmetric graph does not stay symmetric. */
export const dropEdges = (graph: Graph, rate: Operand<["edge"]>, key: Key): Graph => ({
  ...graph,
  weight: asOperation("dropEdges", () => where(key.bernoulli([graph.edge], rate), 0, graph.weight)),
});

/** Drops both directions of an edge together. Its fate depends on the key and its two ends alone. */
export function dropUndirectedEdges(graph: Graph, rate: number, key: Key): Graph {
  if (!(rate >= 0 && rate <= 1)) {
    fail("dropUndirectedEdges", `the rate must be from 0 to 1, but is ${described(rate)}`);
  }
  const { source, target, weight } = graph;
  const draw = key.uniformFor(source.minimum(target), source.maximum(target));
  return { ...graph, weight: where(draw.less(Math.fround(rate)), 0, weight) };
}

/** Zeroes the features and the edges of some nodes. Each keeps its row, so views stay aligned. */
export function dropNodes(graph: Graph, rate: Operand<["node"]>, key: Key): Graph {
  const kept = asOperation("dropNodes", () => key.bernoulli([graph.node], rate).not().toF32());
  const weight = graph.weight.mul(kept.gather(graph.source)).mul(kept.gather(graph.target));
  return { ...graph, x: graph.x.mul(kept), weight };
}

/** Marks a method's first view, which a method that wraps it may perturb. `views` calls it. */
export const firstView = (graph: Graph, key: Key): Graph => graph.viewNoise?.(graph, key) ?? graph;

/** Zeroes whole feature columns, and rescales nothing. */
export const maskFeatures = (graph: Graph, rate: Operand<["feature"]>, key: Key): Graph => ({
  ...graph,
  x: asOperation("maskFeatures", () =>
    graph.x.mul(key.bernoulli([graph.feature], rate).not().toF32()),
  ),
});

/** Deals the rows of features out to the nodes at random, which makes negative examples. */
export const shuffleFeatures = (graph: Graph, key: Key): Graph => ({
  ...graph,
  x: graph.x.gather(key.permutation(graph.node)),
});

/** The drop rates of each view. */
export interface ViewRates {
  readonly edgeDrop: readonly Operand<["edge"]>[];
  readonly featureDrop: readonly Operand<["feature"]>[];
}

/** A list that the types know to have two members, so that `const [a, b] = ...` needs no check. */
type TwoOrMore<T> = [T, T, ...T[]];

/** Views in training mode, each with its own dropped edges and masked features. */
export function views(graph: Graph, rates: ViewRates, key: Key): TwoOrMore<Graph>;
/** What `encode` makes of each view. */
export function views<T>(
  graph: Graph,
  rates: ViewRates,
  key: Key,
  encode: (view: Graph) => T,
): TwoOrMore<T>;
export function views(
  graph: Graph,
  rates: ViewRates,
  key: Key,
  encode = (view: Graph): unknown => view,
): unknown[] {
  warnUnknown("views", rates, ["edgeDrop", "featureDrop"], { isShared: true });
  const { edgeDrop, featureDrop } = rates;
  if (!(edgeDrop?.length >= 2) || edgeDrop.length !== featureDrop?.length) {
    const counts = [edgeDrop, featureDrop].map((list) => list?.length ?? "no list");
    const needed = "edgeDrop and featureDrop need a rate for each of 2 or more views";
    fail("views", `${needed}, not ${counts.join(" and ")}`);
  }
  return key.split(edgeDrop.length).map((own, k) => {
    const [edges, features, layers, noise] = own.split(4);
    const thinned = dropEdges(k === 0 ? firstView(graph, noise) : graph, edgeDrop[k], edges);
    return encode(inTraining(maskFeatures(thinned, featureDrop[k], features), layers));
  });
}
