/** Edges held out for link prediction, and pairs that are not edges. */
import { carrying } from "../../graph/edge-data.js";
import { pickEdgeRows, pickValues } from "../core/batching.js";
import {
  countPairs,
  directedEdges,
  type EdgeList,
  isDirected,
  presentEdges,
} from "../core/edges.js";
import { type GraphTypes, typeOfNode } from "../core/graph-types.js";
import { HostRandom } from "../core/host-random.js";
import { NumberList } from "../core/number-list.js";
import { described } from "../../dsl/checks.js";
import { edgesAsRead, type FeatureSchema } from "../features/feature-schema.js";
import type { GraphData } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { drawNonEdges, freePairs, holds, keyOf, pairKeys, pairsOf } from "./pairs.js";
import { parsePercentages } from "./splits.js";

/**
 * Held-out edges, and as many pairs that the whole graph joins in neither direction. In a directed
 * graph an edge runs as it does there, and a pair either way. Otherwise the lower node is first.
 */
export interface HeldOutPairs {
  readonly positive: EdgeList;
  readonly negative: EdgeList;
}

/** The graph without its held-out edges in either direction, and those edges. */
export interface EdgeSplit {
  readonly train: GraphData;
  readonly validation: HeldOutPairs;
  readonly test: HeldOutPairs;
  /** Set if some edge of the whole graph has no reverse, so that the order within a pair matters. */
  readonly directed?: boolean;
}

export const EDGE_PROTOCOL = "85/5/10";

/** Distinct pairs of different nodes that no edge joins in either direction. The lower one is first. */
export function sampleNonEdges(
  graph: GraphData,
  count: number,
  random: HostRandom,
  types?: GraphTypes,
): EdgeList {
  const [nodes, taken] = [graph.features.rows, pairKeys(graph)];
  const like = () => taken[random.below(taken.length)];
  return pairsOf(drawNonEdges({ taken, nodes, types }, count, like, random), nodes);
}

const reversed = (key: number, nodes: number): number =>
  (key % nodes) * nodes + Math.floor(key / nodes);

/** Turns each pair the way that its edge runs. Chance decides if both or neither of the two do. */
function oriented(keys: readonly number[], graph: GraphData, random: HostRandom): number[] {
  const [nodes, { source, target }] = [graph.features.rows, presentEdges(graph)];
  const sorted = directedEdges(nodes, { source, target });
  const entering = Float64Array.from(sorted.target, (to, edge) => to * nodes + sorted.source[edge]);
  return keys.map((key) => {
    const back = reversed(key, nodes);
    const [runsUp, runsDown] = [holds(entering, back), holds(entering, key)];
    return (runsUp === runsDown ? random.below(2) === 0 : runsUp) ? key : back;
  });
}

/** Turns each non-edge so that it starts at the same type of node as its edge does. */
function orientedByType(
  pairs: readonly number[],
  edges: readonly number[],
  nodes: number,
  types: GraphTypes,
) {
  const typeAtStart = (key: number) => typeOfNode(types.nodes, Math.floor(key / nodes));
  return pairs.map((key, k) =>
    typeAtStart(key) === typeAtStart(edges[k]) ? key : reversed(key, nodes),
  );
}

function heldOutCounts(edges: number, nodes: number, protocol: string, types?: GraphTypes) {
  const percent = parsePercentages(protocol, `percentages of the edges, such as ${EDGE_PROTOCOL}`);
  const validation = Math.round((edges * percent.validation) / 100);
  const test = Math.round((edges * (100 - percent.train - percent.validation)) / 100);
  const total = validation + test;
  return {
    validation,
    test,
    fits: test > 0 && total < edges && total <= freePairs(nodes, edges, types),
  };
}

/** Whether the graph has enough edges, and enough pairs without one, for this split. */
export const canSplitEdges = (
  graph: GraphData,
  protocol = EDGE_PROTOCOL,
  types?: GraphTypes,
): boolean =>
  heldOutCounts(countPairs(graph.features.rows, graph), graph.features.rows, protocol, types).fits;

/**
 * Splits the joined pairs at random by percentages, such as "85/5/10". A pair that is held out loses
 * both directions, since one would give the other away. Self-loops and edges of weight 0 stay.
 * With a data set's `types`, each non-edge joins the same two types as a held-out edge does.
 */
export function splitEdges(
  graph: GraphData,
  protocol: string,
  seed: number,
  types?: GraphTypes,
): EdgeSplit {
  return splitEdgesAsRead(graph, protocol, seed, undefined, types);
}

/** In version 1 of the schema an edge of weight 0 is a link, so that a run of 1.0 keeps its split. */
export function splitEdgesAsRead(
  whole: GraphData,
  protocol: string,
  seed: number,
  version?: FeatureSchema["version"],
  types?: GraphTypes,
): EdgeSplit {
  const { features, source, target, weight } = whole;
  const graph = { features, ...edgesAsRead(whole, version) };
  const [nodes, keys] = [features.rows, pairKeys(graph)];
  const { validation, test, fits } = heldOutCounts(keys.length, nodes, protocol, types);
  if (!fits) {
    throw new ArcgradError(
      `The split ${described(protocol)} does not fit ${keys.length} edges among ${nodes} nodes. It needs ` +
        "an edge to train on, one to test, and an unjoined pair for each that is held out.",
    );
  }
  const random = new HostRandom(seed);
  const held = Array.from(
    random.permutation(keys.length).slice(0, test + validation),
    (k) => keys[k],
  );
  const unjoined = drawNonEdges({ taken: keys, nodes, types }, held.length, (k) => held[k], random);
  const directed = isDirected(nodes, graph);
  const [positive, drawn] = [held, unjoined].map((pairs) =>
    directed ? oriented(pairs, graph, random) : pairs,
  );
  const negative = directed && types ? orientedByType(drawn, positive, nodes, types) : drawn;
  const part = (from: number, to: number): HeldOutPairs => ({
    positive: pairsOf(positive.slice(from, to), nodes),
    negative: pairsOf(negative.slice(from, to), nodes),
  });
  const hidden = new Set(held);
  const staying = new NumberList(Int32Array);
  source.forEach(
    (from, edge) => hidden.has(keyOf(from, target[edge], nodes)) || staying.push(edge),
  );
  const edges = staying.view();
  const kept = {
    source: edges.map((edge) => source[edge]),
    target: edges.map((edge) => target[edge]),
  };
  const train = { features, ...kept, ...(weight && { weight: pickValues(weight, edges) }) };
  return {
    train: carrying(train, pickEdgeRows(whole, edges)),
    test: part(0, test),
    validation: part(test, held.length),
    ...(directed && { directed }),
  };
}
