/**
 * A few eigenpairs for each graph of a batch. The host finds the vectors, which count as constants.
 * The values are their Rayleigh quotients, and so have an exact first derivative.
 */
import { hostCall } from "../dsl/effects.js";
import { where, zeros } from "../dsl/functions.js";
import { warnUnknown } from "../dsl/mistakes/unknown-options.js";
import type { Tensor } from "../dsl/tensor.js";
import { type Graph, symmetricWeights } from "../graph/graph.js";
import { placesOf } from "../graph/places.js";
import { pool } from "../graph/pool.js";
import { axis, type Axis, lengthOf } from "../ir/axis.js";
import { eigen } from "./eigen.js";
import { type Entries, leadingVectors } from "./host-sparse-eigen.js";

/** Where a graph has fewer pairs than were asked for, the rest are zeros. */
export interface GraphSpectrum<K extends string> {
  readonly values: Tensor<["graph", K]>;
  readonly vectors: Tensor<["node", K]>;
}

/** Gives vectors of one graph's matrix, one a row. */
type Solver = (matrix: Entries) => Float64Array;

function vectorsOf<K extends string>(graph: Graph, mode: Axis<K>, solve: Solver) {
  const { source, target, weight, graphOfNode } = graph;
  const args = [source, target, weight.stopGradient(), graphOfNode, zeros([graph.graph])];
  const modes = lengthOf(mode);
  const [vectors] = hostCall("graphEigen", args, [[graph.node, mode]], (values) => {
    const [from, to, weights, ofNode, graphs] = values.map(({ data }) => data);
    const ofEdge = new Int32Array(to).map((node) => ofNode[node]);
    const groups = [ofNode, ofEdge].map((keys) => placesOf(keys, graphs.length));
    const [rank, found] = [new Int32Array(ofNode.length), new Float64Array(ofNode.length * modes)];
    for (let own = 0; own < graphs.length; own++) {
      const [nodes, edges] = groups.map((places) => places[own]);
      const size = nodes.length;
      nodes.forEach((node, position) => (rank[node] = position));
      const [row, column] = [from, to].map((ends) => edges.map((edge) => rank[ends[edge]]));
      const value = new Float64Array(edges).map((edge) => weights[edge]);
      const rows = solve({ size, row, column, value });
      rows.forEach(
        (entry, at) => (found[nodes[at % size] * modes + Math.floor(at / size)] = entry),
      );
    }
    return [found];
  });
  return vectors.reshape([graph.node, mode]);
}

/** uᵀ A u for each graph and each of its vectors. */
function quadraticForms<K extends string>(graph: Graph, u: Tensor<["node", K]>) {
  const terms: Tensor<["edge", K]> = u.gather(graph.source).mul(u.gather(graph.target));
  return terms.mul(graph.weight).sumBy(graph.graphOfNode.gather(graph.target));
}

/** The lowest (or highest) eigenpairs of each graph's symmetric matrix of edge weights. */
export function graphEigen<K extends string>(
  graph: Graph,
  mode: Axis<K>,
  { descending = false } = {},
): GraphSpectrum<K> {
  const vectors = vectorsOf(graph, mode, (matrix) => {
    const value = descending ? matrix.value : matrix.value.map((entry) => -entry);
    return leadingVectors({ ...matrix, value }, lengthOf(mode));
  });
  return { values: quadraticForms(graph, vectors), vectors };
}

/** D^-½ A D^-½. Doing this on the host gives every back end the same basis where values repeat. */
function normalized(matrix: Entries): Entries {
  const { size, row, column, value } = matrix;
  const degrees = new Float64Array(size);
  value.forEach((entry, k) => (degrees[column[k]] += entry));
  const scales = degrees.map((degree) => (degree > 0 ? 1 / Math.sqrt(degree) : 0));
  return { ...matrix, value: value.map((entry, k) => entry * scales[row[k]] * scales[column[k]]) };
}

function remembering(solve: Solver): Solver {
  const [known, asText] = [new Map<string, Float64Array>(), new TextDecoder("latin1")];
  return (matrix) => {
    const { size, row, column, value } = matrix;
    const key = `${size} ${[row, column, value].map((part) => asText.decode(part)).join("")}`;
    const vectors = known.get(key) ?? solve(matrix);
    known.set(key, vectors);
    return vectors;
  };
}

/**
 * The lowest eigenpairs of each graph's I - D^-½ A D^-½. For graphs that come again in each epoch,
 * `remember` keeps every answer, so that each is solved once.
 */
export function laplacianEigen<K extends string>(
  graph: Graph,
  mode: Axis<K>,
  options: { remember?: boolean | undefined } = {},
): GraphSpectrum<K> {
  warnUnknown("laplacianEigen", options, ["remember"]);
  const { remember = false } = options;
  const solve: Solver = (matrix) => leadingVectors(normalized(matrix), lengthOf(mode));
  const vectors = vectorsOf(graph, mode, remember ? remembering(solve) : solve);
  const values = pool(graph, vectors.square()).sub(
    quadraticForms(symmetricWeights(graph), vectors),
  );
  return { values, vectors };
}

/** Below this share of the largest, a squared singular value is lost in the rounding of f32. */
const RESOLUTION = 1e-5;

/**
 * The `modes` largest singular values of each graph's features, or as many as it has columns,
 * with their vectors over the nodes and over the columns. Only the values have a derivative.
 */
export function graphSvd(
  graph: Graph,
  modes: number,
): {
  values: Tensor<["graph", "mode"]>;
  left: Tensor<["node", "mode"]>;
  right: Tensor<["graph", "mode", "feature"]>;
} {
  const { x, node, feature: column } = graph;
  const mode = axis("mode", Math.min(modes, lengthOf(column)));
  const [rows, columns] = [1, 2].map((at) => x.broadcast([node, column, column], [0, at]));
  const gram = pool(graph, rows.mul(columns));
  const all = eigen<["graph"], "feature">(gram, { descending: true });
  const squares: Tensor<["graph", "mode"]> = all.values.slice(-1, mode);
  const counts = squares.greater(squares.max(mode).mul(RESOLUTION));
  const roots = where(counts, squares, 1).sqrt();
  const right = all.vectors.slice(all.values.axes[1], mode).mul(counts.toF32());
  const scaled = right.div(roots).gather(graph.graphOfNode);
  const left = scaled.mul(x).sum(-1).stopGradient();
  return { values: where(counts, roots, 0), left, right };
}
