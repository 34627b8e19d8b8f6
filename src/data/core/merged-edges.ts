/** Carries what a file says about each of its edges over to the merged ones. */
import type { DenseMatrix, Matrix } from "../../graph/graph-data.js";
import type { EdgeList } from "./edges.js";
import { forEachEntry } from "./matrices.js";

/** Finds the position of an edge in a list that is sorted by (target, source), or else -1. */
function edgeFinder(nodes: number, { source, target }: EdgeList) {
  const start = new Int32Array(nodes + 1);
  for (let edge = 0; edge < target.length; edge++) start[target[edge] + 1]++;
  for (let node = 0; node < nodes; node++) start[node + 1] += start[node];
  return (from: number, to: number): number => {
    for (let low = start[to], high = start[to + 1]; low < high;) {
      const middle = (low + high) >>> 1;
      if (source[middle] === from) return middle;
      if (source[middle] < from) low = middle + 1;
      else high = middle;
    }
    return -1;
  };
}

/** Where each listed edge went among the merged ones. -1 stands for nowhere. */
export interface EdgePlaces {
  /** Its position in its own direction. A self-loop has none, nor an edge dropped for its weight. */
  readonly own: Int32Array;
  /** The position of the edge that leads back, if that is there only as its mirror image. */
  readonly mirror: Int32Array;
  /** How many listed edges each merged one stands for. */
  readonly counts: Int32Array;
}

/** `merged` is what `undirectedEdges` or `directedEdges` made of `listed`, less any of its edges. */
export function edgePlaces(nodes: number, listed: EdgeList, merged: EdgeList): EdgePlaces {
  const find = edgeFinder(nodes, merged);
  const { source, target } = listed;
  const counts = new Int32Array(merged.source.length);
  const count = (places: Int32Array): void => places.forEach((at) => at >= 0 && counts[at]++);
  const own = source.map((from, edge) => find(from, target[edge]));
  count(own);
  const mirror = source.map((from, edge) => {
    const back = find(target[edge], from);
    return back >= 0 && counts[back] === 0 ? back : -1;
  });
  count(mirror);
  return { own, mirror, counts };
}

/**
 * A row for each merged edge: the mean of the rows that were listed in its direction, or if there
 * were none, of those in the other. So two directions that differ stay different.
 */
export function mergeEdgeRows({ own, mirror, counts }: EdgePlaces, listed: Matrix): DenseMatrix {
  const { columns } = listed;
  const values = new Float32Array(counts.length * columns);
  for (const places of [own, mirror]) {
    forEachEntry(listed, (edge, column, value) => {
      const at = places[edge];
      if (at >= 0) values[at * columns + column] += value / counts[at];
    });
  }
  return { rows: counts.length, columns, values };
}
