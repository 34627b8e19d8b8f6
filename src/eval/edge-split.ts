/** Edges held out for link prediction, and pairs that are not edges. */
import type { EdgeList } from "../data/edges.js";
import { HostRandom } from "../data/host-random.js";
import type { GraphData } from "../graph/graph-data.js";
import { ArcgradError } from "../ir/errors.js";
import { parsePercentages } from "./splits.js";

/** Held-out edges, each in one direction, and as many pairs that are no edge of the whole graph. */
export interface HeldOutPairs {
  readonly positive: EdgeList;
  readonly negative: EdgeList;
}

/** The graph without its held-out edges in either direction, and those edges. */
export interface EdgeSplit {
  readonly train: GraphData;
  readonly validation: HeldOutPairs;
  readonly test: HeldOutPairs;
}

export const EDGE_PROTOCOL = "85/5/10";

const keyOf = (a: number, b: number, nodes: number): number =>
  Math.min(a, b) * nodes + Math.max(a, b);

const pairsOf = (keys: readonly number[], nodes: number): EdgeList => ({
  source: Int32Array.from(keys, (key) => Math.floor(key / nodes)),
  target: Int32Array.from(keys, (key) => key % nodes),
});

/** One number for each undirected pair. Sorted, so that the order of the edges does not matter. */
function pairKeys({ features: { rows }, source, target }: GraphData): Set<number> {
  const keys = Float64Array.from(source, (from, edge) => keyOf(from, target[edge], rows));
  return new Set(keys.filter((_, edge) => source[edge] !== target[edge]).sort());
}

const freePairs = (nodes: number, edges: number): number => (nodes * (nodes - 1)) / 2 - edges;

/** Distinct pairs of different nodes that no edge joins in either direction. */
export function sampleNonEdges(graph: GraphData, count: number, random: HostRandom): EdgeList {
  const [nodes, taken] = [graph.features.rows, pairKeys(graph)];
  const free = freePairs(nodes, taken.size);
  if (count > free) {
    throw new ArcgradError(`The graph has ${free} unjoined pairs, so ${count} cannot be drawn.`);
  }
  const drawn: number[] = [];
  while (drawn.length < count) {
    const [a, b] = [random.below(nodes), random.below(nodes)];
    const key = keyOf(a, b, nodes);
    if (a === b || taken.has(key)) continue;
    taken.add(key);
    drawn.push(key);
  }
  return pairsOf(drawn, nodes);
}

function heldOutCounts(edges: number, nodes: number, protocol: string) {
  const percent = parsePercentages(protocol, `percentages of the edges, such as ${EDGE_PROTOCOL}`);
  const validation = Math.round((edges * percent.validation) / 100);
  const test = Math.round((edges * (100 - percent.train - percent.validation)) / 100);
  const total = validation + test;
  return { validation, test, fits: test > 0 && total < edges && total <= freePairs(nodes, edges) };
}

/** Whether the graph has enough edges, and enough pairs without one, for this split. */
export const canSplitEdges = (graph: GraphData, protocol = EDGE_PROTOCOL): boolean =>
  heldOutCounts(pairKeys(graph).size, graph.features.rows, protocol).fits;

/** Splits the undirected pairs at random by percentages, such as "85/5/10". Self-loops stay. */
export function splitEdges(graph: GraphData, protocol: string, seed: number): EdgeSplit {
  const { features, source, target, weight } = graph;
  const [nodes, keys] = [features.rows, [...pairKeys(graph)]];
  const { validation, test, fits } = heldOutCounts(keys.length, nodes, protocol);
  if (!fits) {
    throw new ArcgradError(
      `The split "${protocol}" does not fit ${keys.length} edges among ${nodes} nodes. It needs ` +
        "an edge to train on, one to test, and an unjoined pair for each that is held out.",
    );
  }
  const random = new HostRandom(seed);
  const held = Array.from(
    random.permutation(keys.length).slice(0, test + validation),
    (k) => keys[k],
  );
  const unjoined = sampleNonEdges(graph, held.length, random);
  const part = (from: number, to: number): HeldOutPairs => ({
    positive: pairsOf(held.slice(from, to), nodes),
    negative: { source: unjoined.source.slice(from, to), target: unjoined.target.slice(from, to) },
  });
  const hidden = new Set(held);
  const stays = (_: number, edge: number) => !hidden.has(keyOf(source[edge], target[edge], nodes));
  const kept = { source: source.filter(stays), target: target.filter(stays) };
  return {
    train: { features, ...kept, ...(weight && { weight: weight.filter(stays) }) },
    test: part(0, test),
    validation: part(test, held.length),
  };
}
