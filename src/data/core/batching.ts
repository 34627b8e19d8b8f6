import { described } from "../../dsl/checks.js";
import { carrying, requireRowForEachEdge } from "../../graph/edge-data.js";
import {
  type BatchData,
  type DenseMatrix,
  type GraphData,
  isSparse,
  type Matrix,
  type SparseMatrix,
} from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Dataset } from "./dataset.js";
import { groupBy, type Grouping } from "./grouping.js";

/** The nodes, edges and sparse feature entries of each graph. */
interface Contents {
  readonly nodes: Grouping;
  readonly edges: Grouping;
  readonly entries: Grouping;
  /** The number of each node within its own graph. */
  readonly rankOfNode: Int32Array;
}

/** Positions in the whole set, each with the place of its graph in the batch. */
interface Selection {
  readonly positions: Int32Array;
  readonly slots: Int32Array;
}

type Renumber = (nodes: Int32Array, selection: Selection) => Int32Array;

const knownContents = new WeakMap<BatchData, Contents>();

/**
 * Joins the chosen graphs, in the order given, into one batch. A graph may be chosen twice.
 * The first call indexes the set; later ones take time in proportion to the batch alone.
 */
export function pickGraphs(dataset: Dataset, chosen: ArrayLike<number>): BatchData {
  const all = graphsOf(dataset);
  checkChosen(dataset.name, all.graphs, chosen);
  const contents = contentsOf(all);
  const nodes = select(contents.nodes, chosen);
  const edges = select(contents.edges, chosen);
  const renumber = renumbering(contents, chosen);

  const features: Matrix = isSparse(all.features)
    ? pickEntries(all.features, select(contents.entries, chosen), nodes.slots.length, renumber)
    : pickRows(all.features, nodes.positions);
  const batch = {
    features,
    source: renumber(all.source, edges),
    target: renumber(all.target, edges),
    ...(all.weight && { weight: pickValues(all.weight, edges.positions) }),
    graphs: chosen.length,
    graphOfNode: nodes.slots,
  };
  return carrying(batch, pickEdgeRows(all, edges.positions));
}

/** The features of some edges, if the graph has any. */
export function pickEdgeRows(
  { edgeFeatures, source }: GraphData,
  edges: Int32Array,
): DenseMatrix | undefined {
  if (!edgeFeatures) return undefined;
  requireRowForEachEdge(edgeFeatures.rows, source.length);
  return pickRows(edgeFeatures, edges);
}

function graphsOf({ graph, name }: Dataset): BatchData {
  if ("graphs" in graph) return graph;
  throw new ArcgradError(`${name} is one graph. Batches need a set of graphs, as in a TU folder.`);
}

function checkChosen(name: string, graphs: number, chosen: ArrayLike<number>): void {
  for (let slot = 0; slot < chosen.length; slot++) {
    const graph = chosen[slot];
    if (Number.isInteger(graph) && graph >= 0 && graph < graphs) continue;
    throw new ArcgradError(
      `${name} has no graph ${described(graph)}. Choose from 0 to ${graphs - 1}.`,
    );
  }
}

function contentsOf(all: BatchData): Contents {
  const known = knownContents.get(all);
  if (known) return known;

  const { graphs, graphOfNode, features } = all;
  const byGraph = (nodeOfItem: Int32Array) => {
    const graphOfItem = nodeOfItem.map((node) => graphOfNode[node]);
    return groupBy(graphOfItem, graphs);
  };
  const nodes = groupBy(graphOfNode, graphs);
  const rankOfNode = new Int32Array(graphOfNode.length);
  nodes.members.forEach((node, place) => {
    rankOfNode[node] = place - nodes.start[graphOfNode[node]];
  });
  const entries = byGraph(isSparse(features) ? features.row : new Int32Array(0));
  const contents = { nodes, edges: byGraph(all.target), entries, rankOfNode };
  knownContents.set(all, contents);
  return contents;
}

/** Where each chosen group begins once they are laid end to end, and then their total size. */
function offsetsOf({ start }: Grouping, chosen: ArrayLike<number>): Int32Array {
  const offsets = new Int32Array(chosen.length + 1);
  for (let slot = 0; slot < chosen.length; slot++) {
    offsets[slot + 1] = offsets[slot] + start[chosen[slot] + 1] - start[chosen[slot]];
  }
  return offsets;
}

export function select(grouping: Grouping, chosen: ArrayLike<number>): Selection {
  const { start, members } = grouping;
  const offsets = offsetsOf(grouping, chosen);
  const positions = new Int32Array(offsets[chosen.length]);
  const slots = new Int32Array(positions.length);
  for (let slot = 0; slot < chosen.length; slot++) {
    positions.set(members.subarray(start[chosen[slot]], start[chosen[slot] + 1]), offsets[slot]);
    slots.fill(slot, offsets[slot], offsets[slot + 1]);
  }
  return { positions, slots };
}

function renumbering({ nodes, rankOfNode }: Contents, chosen: ArrayLike<number>): Renumber {
  const firstNode = offsetsOf(nodes, chosen);
  return (nodeOfItem, { positions, slots }) => {
    const renumbered = new Int32Array(positions.length);
    for (let item = 0; item < positions.length; item++) {
      renumbered[item] = firstNode[slots[item]] + rankOfNode[nodeOfItem[positions[item]]];
    }
    return renumbered;
  };
}

export function pickValues(values: Float32Array, positions: Int32Array): Float32Array {
  const picked = new Float32Array(positions.length);
  for (let item = 0; item < positions.length; item++) picked[item] = values[positions[item]];
  return picked;
}

function pickEntries(
  matrix: SparseMatrix,
  entries: Selection,
  rows: number,
  renumber: Renumber,
): SparseMatrix {
  return {
    rows,
    columns: matrix.columns,
    row: renumber(matrix.row, entries),
    column: entries.positions.map((entry) => matrix.column[entry]),
    values: pickValues(matrix.values, entries.positions),
  };
}

export function pickRows({ columns, values }: DenseMatrix, rows: Int32Array): DenseMatrix {
  const picked = new Float32Array(rows.length * columns);
  for (let row = 0, place = 0; row < rows.length; row++) {
    const first = rows[row] * columns;
    for (let column = 0; column < columns; column++) picked[place++] = values[first + column];
  }
  return { rows: rows.length, columns, values: picked };
}
