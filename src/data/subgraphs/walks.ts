/** Second-order random walks (Grover and Leskovec 2016), by rejection, so with no table of pairs. */
import { requireKnown, requireWithin } from "../../dsl/checks.js";
import type { GraphData } from "../../graph/graph-data.js";
import { directedEdges, presentEdges } from "../core/edges.js";
import { startsOf } from "../core/grouping.js";
import type { HostRandom } from "../core/host-random.js";

/** The first position from `low` to below `high` whose value is at least `wanted`, or `high`. */
function firstAtLeast(sorted: ArrayLike<number>, wanted: number, low: number, high: number) {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Makes a function that fills `walk` with nodes from `first` on. A step follows an edge by its
 * weight, times 1 / p if it leads back, and 1 / q if it leads away from the node before. A walk
 * stays where no edge leads on.
 */
export function randomWalker(
  data: GraphData,
  options: { p?: number; q?: number } = {},
): (walk: Int32Array, first: number, random: HostRandom) => void {
  requireKnown("randomWalker", options, ["p", "q"]);
  const { p = 1, q = 1 } = options;
  requireWithin("randomWalker", { p, q }, { above: 0 });
  const { source, target, weight } = presentEdges(data);
  // Turned round, since the lists come sorted by target and then by source.
  const sorted = directedEdges(data.features.rows, { source: target, target: source, weight });
  const [start, next] = [startsOf(sorted.target, data.features.rows), sorted.source];
  const running = new Float64Array(next.length + 1);
  next.forEach((_, edge) => (running[edge + 1] = running[edge] + (sorted.weight?.[edge] ?? 1)));

  function neighbourOf(node: number, random: HostRandom): number {
    const [low, high] = [start[node], start[node + 1]];
    if (!sorted.weight) return next[low + random.below(high - low)];
    const drawn = running[low] + random.uniform() * (running[high] - running[low]);
    return next[firstAtLeast(running, drawn, low + 1, high) - 1];
  }

  function bias(before: number, to: number): number {
    if (to === before) return 1 / p;
    const at = firstAtLeast(next, to, start[before], start[before + 1]);
    return at < start[before + 1] && next[at] === to ? 1 : 1 / q;
  }

  const largestBias = Math.max(1, 1 / p, 1 / q);
  function stepFrom(node: number, before: number | undefined, random: HostRandom): number {
    const edges = start[node + 1] - start[node];
    if (edges === 0) return node;
    for (;;) {
      const to = neighbourOf(node, random);
      if (before === undefined || edges === 1 || (p === 1 && q === 1)) return to;
      if (random.uniform() * largestBias < bias(before, to)) return to;
    }
  }

  return (walk, first, random) => {
    walk[0] = first;
    for (let k = 1; k < walk.length; k++) walk[k] = stepFrom(walk[k - 1], walk[k - 2], random);
  };
}
