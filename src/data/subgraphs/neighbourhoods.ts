/** The k-hop subgraph of each node, as a set of graphs. */
import { requireWithin } from "../../dsl/checks.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import { carrying } from "../../graph/edge-data.js";
import { type BatchData, type GraphData, isSparse, type Matrix } from "../../graph/graph-data.js";
import { toDense, toSparse } from "../../graph/matrix.js";
import { ArcgradError } from "../../ir/errors.js";
import { pickEdgeRows } from "../core/batching.js";
import { groupBy, type Grouping } from "../core/grouping.js";
import { NumberList } from "../core/number-list.js";

export interface NeighbourhoodOptions {
  readonly hops: number;
  /** Keeps only this many nodes of a larger subgraph, the nearest first. Default: all. */
  readonly maxNodes?: number;
}

/** Of nodes, edges and feature values together: about a gigabyte. */
const MOST_ITEMS = 80_000_000;

const membersOf = ({ start, members }: Grouping, key: number): Int32Array =>
  members.subarray(start[key], start[key + 1]);

/** The nodes whose messages reach the centre, breadth first. */
function reach(data: GraphData, incoming: Grouping, centre: number, hops: number, most: number) {
  const depths = new Map([[centre, 0]]);
  // A map's iterator also visits the entries that are added meanwhile, so it is the queue.
  for (const [node, depth] of depths) {
    if (depth === hops) break;
    for (const edge of membersOf(incoming, node)) {
      if (depths.size === most) return depths.keys();
      const from = data.source[edge];
      if (data.weight?.[edge] !== 0 && !depths.has(from)) depths.set(from, depth + 1);
    }
  }
  return depths.keys();
}

/** Repeats rows of a matrix, in whichever layout is smaller. */
function rowCopier(features: Matrix) {
  const { rows, columns, row, column, values } = toSparse(features);
  const entries = groupBy(row, rows);
  const sizeOf = (node: number): number => entries.start[node + 1] - entries.start[node];
  function copy(nodes: Int32Array): Matrix {
    const total = nodes.reduce((sum, node) => sum + sizeOf(node), 0);
    const places = { row: new Int32Array(total), column: new Int32Array(total) };
    const copied = { rows: nodes.length, columns, ...places, values: new Float32Array(total) };
    let at = 0;
    nodes.forEach((node, place) => {
      for (const entry of membersOf(entries, node)) {
        copied.row[at] = place;
        copied.column[at] = column[entry];
        copied.values[at++] = values[entry];
      }
    });
    return isSparse(features) || 3 * total < nodes.length * columns ? copied : toDense(copied);
  }
  return { sizeOf, copy };
}

/**
 * One graph for each node: the node first, then all within `hops` incoming edges of it, and every
 * edge among them. It suits the trait `graphPerNode`.
 */
export function neighbourhoods(data: GraphData, options: NeighbourhoodOptions): BatchData {
  warnUnknown("neighbourhoods", options, ["hops", "maxNodes"]);
  const { hops, maxNodes = Number.MAX_SAFE_INTEGER } = options;
  requireWithin("neighbourhoods", { hops }, { from: 0, whole: true });
  requireWithin("neighbourhoods", { maxNodes }, { from: 1, whole: true });
  const [graphs, rows] = [data.features.rows, rowCopier(data.features)];
  const incoming = groupBy(data.target, graphs);
  const [nodes, graphOfNode, edges, source, target] = [0, 1, 2, 3, 4].map(
    () => new NumberList(Int32Array),
  );
  const placeOf = new Int32Array(graphs).fill(-1);
  let values = 0;
  for (let centre = 0; centre < graphs; centre++) {
    const [first, members] = [nodes.length, [...reach(data, incoming, centre, hops, maxNodes)]];
    for (const node of members) {
      placeOf[node] = nodes.length;
      nodes.push(node);
      graphOfNode.push(centre);
      values += rows.sizeOf(node);
    }
    for (const edge of members.flatMap((node) => [...membersOf(incoming, node)])) {
      if (placeOf[data.source[edge]] < first) continue;
      edges.push(edge);
      source.push(placeOf[data.source[edge]]);
      target.push(placeOf[data.target[edge]]);
    }
    if (nodes.length + edges.length + values > MOST_ITEMS) throw tooLarge(hops, centre, graphs);
  }
  const { weight } = data;
  const set = {
    features: rows.copy(nodes.toArray()),
    source: source.toArray(),
    target: target.toArray(),
    ...(weight && { weight: Float32Array.from(edges.toArray(), (edge) => weight[edge]) }),
    graphs,
    graphOfNode: graphOfNode.toArray(),
  };
  return carrying(set, pickEdgeRows(data, edges.view()));
}

const tooLarge = (hops: number, centre: number, graphs: number): ArcgradError =>
  new ArcgradError(
    `The ${hops}-hop subgraphs of the first ${centre + 1} of ${graphs} nodes already hold over ` +
      `${MOST_ITEMS} nodes, edges and feature values. Lower hops or maxNodes.`,
  );
