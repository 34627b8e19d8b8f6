// The graph that one array describes: an adjacency matrix, or pairs of node numbers.
import { isSparse, type Matrix } from "../../../graph/graph-data.js";
import { countingIds } from "../../core/dataset.js";
import type { EdgeList } from "../../core/edges.js";
import { firstColumns } from "../../core/matrices.js";
import { fileError } from "../../files/file-error.js";
import { checkCount, checkDeclaredNodes } from "../../files/limits.js";
import type { StoredArray } from "../../files/stored-array.js";
import type { LoadOptions } from "../load-options.js";
import type { StoredData, Typing } from "../stored-data.js";

export type MatrixGraph = Pick<
  StoredData,
  "nodes" | "nodeIds" | "nodeTypes" | "edges" | "nodesFromEdges"
>;

export const isSquare = ({ shape }: StoredArray): boolean =>
  shape.length === 2 && shape[0] === shape[1] && shape[0] > 1;

/** Pairs alone do not show how many nodes there are, so `described` may say. */
export function graphOfArray(
  array: StoredArray,
  options: LoadOptions,
  described?: number,
): MatrixGraph {
  const { place, shape } = array;
  const [rows, columns = 1] = shape;
  const mayBePairs = rows !== columns && (rows === 2 || columns === 2) && !options.bipartite;
  if (!mayBePairs) checkCount(place, Math.max(rows, columns), "nodes");
  const matrix = array.matrix();
  const pairs = mayBePairs && graphOfPairs(place, matrix, described);
  if (pairs) return pairs;
  const { row, column, values } = isSparse(matrix) ? matrix : firstColumns(matrix, columns);
  const edges = { source: row, target: column, weight: values };
  return graphOfEntries(place, { rows, columns, first: 0 }, edges, options);
}

/** The entries of a matrix as edges. Its rows and columns are numbered from `first`. */
export function graphOfEntries(
  place: string,
  { rows, columns, first }: Record<"rows" | "columns" | "first", number>,
  edges: EdgeList,
  { bipartite }: LoadOptions,
): MatrixGraph {
  if (rows !== columns && !bipartite) {
    throw fileError(
      place,
      `the matrix is ${rows} by ${columns}, so it is not an adjacency matrix`,
      "Give it with --features, or add --bipartite if its rows and columns are two types of node",
    );
  }
  const nodes = bipartite ? rows + columns : rows;
  checkDeclaredNodes(place, nodes, edges.source.length);
  if (!bipartite) return { nodes, edges, nodeIds: first ? countingIds(nodes, first) : undefined };
  return {
    nodes,
    nodeIds: countingIds(rows, first).concat(countingIds(columns, first)),
    nodeTypes: twoTypes(["row", "column"], rows, nodes),
    edges: { ...edges, target: edges.target.map((column) => rows + column) },
  };
}

/** The nodes from `boundary` on have the second type. */
export const twoTypes = (names: [string, string], boundary: number, nodes: number): Typing => ({
  names,
  of: new Int32Array(nodes).fill(1, boundary),
});

/** Undefined unless the matrix is dense and holds node numbers, some of them above 1. */
function graphOfPairs(place: string, matrix: Matrix, described?: number): MatrixGraph | undefined {
  const { columns, values } = matrix;
  if (isSparse(matrix) || !values.every((end) => Number.isInteger(end) && end >= 0)) return;
  const last = values.reduce((most, end) => Math.max(most, end), 0);
  if (last <= 1) return undefined;
  const count = values.length / 2;
  const first = values.includes(0) || last < (described ?? 0) ? 0 : 1;
  const nodes = Math.max(last + 1 - first, described ?? 0);
  checkDeclaredNodes(place, nodes, count);
  const side = (end: number) =>
    new Int32Array(count).map(
      (_, edge) => values[columns === 2 ? 2 * edge + end : end * count + edge] - first,
    );
  const edges = { source: side(0), target: side(1) };
  return { nodes, nodeIds: countingIds(nodes, first), nodesFromEdges: !described, edges };
}
