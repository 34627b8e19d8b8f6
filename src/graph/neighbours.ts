/** A graph as sets of neighbours, for sampling and editing on the host. */
import { ones } from "../dsl/functions.js";
import { type Assignment, index } from "../dsl/variable.js";
import { axis, sizedAxis } from "../ir/axis.js";
import type { GraphData } from "./graph-data.js";
import type { Graph } from "./graph.js";

/** The neighbours of each node. */
export type Neighbours = readonly ReadonlySet<number>[];

/** Takes each edge of positive weight both ways, and leaves out self-loops. */
export function neighbourSets({ features, source, target, weight }: GraphData): Set<number>[] {
  const sets = Array.from({ length: features.rows }, () => new Set<number>());
  source.forEach((from, edge) => {
    if (from === target[edge] || weight?.[edge] === 0) return;
    sets[from].add(target[edge]);
    sets[target[edge]].add(from);
  });
  return sets;
}

function endsOf(neighbours: Neighbours): Int32Array[] {
  const sources = neighbours.flatMap((own) => [...own]);
  const targets = neighbours.flatMap((own, node) => Array.from(own, () => node));
  return [Int32Array.from(sources), Int32Array.from(targets)];
}

/** A graph whose edges can be exchanged for any number of others without compiling again. */
export interface RewirableGraph extends Graph {
  rewire(neighbours: Neighbours): Assignment[];
}

/** The same nodes and features with edges of their own, each of weight 1. */
export function withEdges(graph: Graph, neighbours: Neighbours, name = "link"): RewirableGraph {
  // Layers know the axis as "edge", but its length is bound apart from that of the graph's edges.
  const edge = sizedAxis("edge", axis(name).size);
  const options = { label: name, lengths: { node: neighbours.length } };
  const [source, target] = endsOf(neighbours).map((end) => index(end, [edge], graph.node, options));
  const rewire = (next: Neighbours): Assignment[] =>
    endsOf(next).map((end, k) => [source, target][k].assign(end, { node: next.length }));
  return { ...graph, edge, source, target, weight: ones([edge]), rewire };
}
