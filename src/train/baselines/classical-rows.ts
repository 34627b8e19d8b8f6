/** Classical embeddings of nodes and of graphs. They are made on the host, so nothing is compiled. */
import type { EdgeList } from "../../data/core/edges.js";
import type { HostRandom } from "../../data/core/host-random.js";
import { standardColumns } from "../../eval/column-scaling.js";
import { addRow, sideBySide, zeroRows } from "../../eval/dense-rows.js";
import { makeUnitRows } from "../../eval/unit-rows.js";
import type { BatchData, DenseMatrix, GraphData } from "../../graph/graph-data.js";
import { fastRP, HOP_WEIGHTS } from "../../nn/structure/fast-rp.js";
import { reduceColumns } from "./reduce-columns.js";

/** The rows of a large graph get fewer columns, so that they take 160 MB at most. */
const MOST_CELLS = 4e7;
const FEWEST_COLUMNS = 12;
const [FAST_RP_COLUMNS, FEATURE_COLUMNS] = [256, 3 * 64];
/** Degrees up to this have a column each, and larger ones share one for each doubling. */
const OWN_DEGREES = 16;

const columnsFor = (rows: number, wanted: number): number =>
  Math.min(wanted, Math.max(FEWEST_COLUMNS, Math.floor(MOST_CELLS / rows)));

export function countEnds(nodes: number, ends: Int32Array): Float32Array {
  const counts = new Float32Array(nodes);
  for (let edge = 0; edge < ends.length; edge++) counts[ends[edge]]++;
  return counts;
}

/** Makes the function that gives each node the weighted mean of its neighbours' rows. */
function averaging(nodes: number, { source, target, weight }: EdgeList) {
  const strength = new Float64Array(nodes);
  target.forEach((node, edge) => (strength[node] += weight?.[edge] ?? 1));
  return (rows: DenseMatrix, means = zeroRows(nodes, rows.columns)): DenseMatrix => {
    means.values.fill(0);
    for (let edge = 0; edge < source.length; edge++) {
      const share = (weight ? weight[edge] : 1) / (strength[target[edge]] || 1);
      addRow(means, target[edge], rows, source[edge], share);
    }
    return means;
  };
}

/** Rows beside their means one and two hops away. */
function withHops(edges: EdgeList, own: DenseMatrix): DenseMatrix {
  const average = averaging(own.rows, edges);
  const near = average(own);
  return sideBySide([own, near, average(near)]);
}

/** What the method `fastrp` makes of `vectors`, which are overwritten. */
export function fastRPOf(edges: EdgeList, vectors: DenseMatrix): DenseMatrix {
  const { rows, columns } = vectors;
  const [average, spare] = [averaging(rows, edges), zeroRows(rows, columns)];
  return fastRP(vectors, HOP_WEIGHTS, {
    normalize: makeUnitRows,
    average: (hop) => average(hop, hop === spare ? vectors : spare),
    addScaled(sum = zeroRows(rows, columns), hop, weight) {
      for (let row = 0; row < rows; row++) addRow(sum, row, hop, row, weight);
      return sum;
    },
  })!;
}

export function fastRPRows(graph: GraphData, random: HostRandom): DenseMatrix {
  const { rows } = graph.features;
  const vectors = zeroRows(rows, columnsFor(rows, FAST_RP_COLUMNS));
  for (let at = 0; at < vectors.values.length; at++) vectors.values[at] = random.normal();
  return fastRPOf(graph, vectors);
}

export function degreeRows(graph: GraphData): DenseMatrix {
  const { rows } = graph.features;
  const values = countEnds(rows, graph.target).map(Math.log1p);
  return standardColumns(withHops(graph, { rows, columns: 1, values }));
}

export function featureRows(graph: GraphData, areCounts: boolean, random: HostRandom): DenseMatrix {
  const { rows, columns } = graph.features;
  const width = Math.floor(columnsFor(Math.max(rows, columns), FEATURE_COLUMNS) / 3);
  const average = averaging(rows, graph);
  const how = { sharesUnit: areCounts, smooth: (scores: DenseMatrix) => average(scores) };
  return withHops(graph, reduceColumns(graph.features, width, random, how));
}

/** The sum over each graph's nodes, in standard columns. */
export function pooled({ graphs, graphOfNode }: BatchData, rows: DenseMatrix): DenseMatrix {
  const sums = zeroRows(graphs, rows.columns);
  graphOfNode.forEach((graph, node) => addRow(sums, graph, rows, node, 1));
  return standardColumns(sums);
}

/** The root of the number of each graph's nodes of each degree, in standard columns. */
export function degreeHistograms({
  features,
  target,
  graphs,
  graphOfNode,
}: BatchData): DenseMatrix {
  const bins = countEnds(features.rows, target).map((degree) =>
    degree <= OWN_DEGREES ? degree : OWN_DEGREES + Math.ceil(Math.log2(degree / OWN_DEGREES)),
  );
  const counts = zeroRows(graphs, 1 + bins.reduce((most, bin) => Math.max(most, bin), 0));
  graphOfNode.forEach((graph, node) => counts.values[graph * counts.columns + bins[node]]++);
  return standardColumns({ ...counts, values: counts.values.map(Math.sqrt) });
}
