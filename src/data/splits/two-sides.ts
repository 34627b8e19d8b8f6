/** Notices a graph of two kinds of node that was read as one, which makes its link scores too good. */
import type { Dataset } from "../core/dataset.js";
import { countPairs, type EdgeList, presentEdges } from "../core/edges.js";

/** A tree has two sides too, so only this many cycles, all of even length, are evidence. */
const FEWEST_CYCLES = 20;

/** The edges of a spanning forest, counted, or nothing if some cycle has an odd length. */
function forestOfTwoSides(nodes: number, { source, target }: EdgeList): number | undefined {
  // Node k has the entries 2k and 2k + 1: itself on the left, and itself on the right.
  const parent = new Int32Array(2 * nodes).map((_, entry) => entry);
  const rootOf = (entry: number): number => {
    while (parent[entry] !== entry) entry = parent[entry] = parent[parent[entry]];
    return entry;
  };
  let forest = 0;
  for (let edge = 0; edge < source.length; edge++) {
    const [a, b] = [2 * source[edge], 2 * target[edge]];
    if (rootOf(a) === rootOf(b)) return undefined;
    if (rootOf(a) === rootOf(b + 1)) continue;
    parent[rootOf(a)] = rootOf(b + 1);
    parent[rootOf(a + 1)] = rootOf(b);
    forest++;
  }
  return forest;
}

export function twoSidedWarnings({ graph, types }: Dataset): string[] {
  if (types && types.nodes.length > 1) return [];
  const nodes = graph.features.rows;
  const forest = forestOfTwoSides(nodes, presentEdges(graph));
  if (forest === undefined || countPairs(nodes, graph) - forest < FEWEST_CYCLES) return [];
  return [
    "The graph has two sides, and every edge joins one to the other. Many of the pairs " +
      "that are drawn as non-edges lie within a side, so telling the sides apart scores well. If " +
      "they are two kinds of node, read it with --bipartite, or with --relation FROM:TO=FILE.",
  ];
}
