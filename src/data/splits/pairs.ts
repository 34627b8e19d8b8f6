/** Undirected pairs of nodes as single numbers, and drawing those that are no edges. */
import type { GraphData } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { type EdgeList, presentEdges, undirectedEdges } from "../core/edges.js";
import { type Block, blocksIn, type GraphTypes, leadsAlong } from "../core/graph-types.js";
import type { HostRandom } from "../core/host-random.js";

export const keyOf = (a: number, b: number, nodes: number): number =>
  Math.min(a, b) * nodes + Math.max(a, b);

export const pairsOf = (keys: readonly number[], nodes: number): EdgeList => ({
  source: Int32Array.from(keys, (key) => Math.floor(key / nodes)),
  target: Int32Array.from(keys, (key) => key % nodes),
});

/** One number for each undirected pair. Sorted, so that the order of the edges does not matter. */
export function pairKeys(graph: GraphData): Float64Array {
  const [{ rows }, { source, target }] = [graph.features, presentEdges(graph)];
  const both = undirectedEdges(rows, { source, target });
  const keys = new Float64Array(both.source.length / 2);
  for (let edge = 0, k = 0; edge < both.source.length; edge++) {
    if (both.target[edge] < both.source[edge])
      keys[k++] = keyOf(both.source[edge], both.target[edge], rows);
  }
  return keys;
}

export function holds(sorted: Float64Array, key: number): boolean {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < key) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === key;
}

const pairsIn = ({ from, to }: Block): number =>
  from === to ? (from.count * (from.count - 1)) / 2 : from.count * to.count;

/** How many pairs could be edges, and are not. */
export const freePairs = (nodes: number, edges: number, types?: GraphTypes): number =>
  blocksIn(nodes, types).reduce((sum, block) => sum + pairsIn(block), 0) - edges;

/**
 * `count` distinct pairs that are not `taken`. In a typed graph the k-th joins the same two types
 * as the edge `like(k)`, as long as those have such pairs left.
 */
export function drawNonEdges(
  { taken, nodes, types }: { taken: Float64Array; nodes: number; types?: GraphTypes },
  count: number,
  like: (k: number) => number,
  random: HostRandom,
): number[] {
  const free = freePairs(nodes, taken.length, types);
  if (count > free) {
    throw new ArcgradError(`The graph has ${free} unjoined pairs, so ${count} cannot be drawn.`);
  }
  const blocks = blocksIn(nodes, types);
  const blockOf = (key: number): number => {
    const [a, b] = [Math.floor(key / nodes), key % nodes];
    return blocks.findIndex((block) => leadsAlong(block, a, b) || leadsAlong(block, b, a));
  };
  const left = blocks.map(pairsIn);
  if (blocks.length > 1) for (const key of taken) left[blockOf(key)]--;

  const drawn = new Set<number>();
  for (let k = 0; k < count; k++) {
    const own = blocks.length > 1 ? blockOf(like(k)) : 0;
    const chosen = left[own] > 0 ? own : left.findIndex((pairs) => pairs > 0);
    const { from, to } = blocks[chosen];
    left[chosen]--;
    while (drawn.size === k) {
      const [a, b] = [from.first + random.below(from.count), to.first + random.below(to.count)];
      const key = keyOf(a, b, nodes);
      if (a !== b && !holds(taken, key)) drawn.add(key);
    }
  }
  return [...drawn];
}
