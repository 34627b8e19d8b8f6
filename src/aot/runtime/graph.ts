/** A user's graph, as the values of the tensors that stand for it. */
import { checkGraph, type GraphArrays } from "../../graph/check-graph.js";
import { checkEdgeFeatures } from "../../graph/edge-data.js";
import { type GraphData, isSparse, type Matrix } from "../../graph/graph-data.js";
import { largestGraph } from "../../graph/largest-graph.js";
import { toDense, toSparse } from "../../graph/matrix.js";
import type { Manifest } from "./manifest.js";
import { isTiedToGraph, needsOnlyEdges, padsGraphs, takesEdgeFeatures } from "./needs.js";
import { fail } from "./origin.js";

export const GRAPH_KEYS = ["features", "source", "target", "weight", "graphs", "graphOfNode"];

export interface GraphValues {
  /** By the name of the tensor. */
  readonly parts: Readonly<Record<string, Float32Array | Int32Array>>;
  readonly lengths: ReadonlyMap<string, number>;
  readonly digest?: number;
}

/** FNV-1a by words, over the edges and the features that are not 0. src/aot/c/graph.c agrees. */
export function graphDigest({ features: { values }, source, target }: GraphData): number {
  const features = new Int32Array(new Float32Array(values.filter((value) => value !== 0)).buffer);
  let digest = 0x811c9dc5;
  for (const words of [source, target, features]) {
    for (const word of words) digest = Math.imul(digest ^ word, 0x01000193);
  }
  return digest >>> 0;
}

/** The width is known, so a flat array will do. */
function asMatrix(given: unknown, columns: number): unknown {
  const features = given as Matrix & ArrayLike<unknown>;
  if (features?.length === undefined || typeof features[0] === "object") return features;
  if (features.length % columns === 0) {
    return { rows: features.length / columns, columns, values: features };
  }
  return fail("graph", `${features.length} values do not fill rows of ${columns} features`);
}

/** Rows with no entry, for all nodes that an edge names, and for as many more as the model knows. */
function noFeatures({ source, target }: GraphArrays, least: number, columns: number): Matrix {
  let rows = least;
  for (const ends of [source, target]) {
    for (let edge = 0; edge < ends?.length; edge++)
      if (ends[edge] >= rows) rows = Math.floor(ends[edge]) + 1;
  }
  const none = new Int32Array();
  return { rows, columns, values: new Float32Array(), row: none, column: none };
}

function edgeValues(given: GraphArrays, width: number): Float32Array {
  const edgeFeatures = asMatrix(given.edgeFeatures, width) as GraphArrays["edgeFeatures"];
  const rows = checkEdgeFeatures({ source: given.source, edgeFeatures }, width);
  if (rows?.columns === width) return new Float32Array(rows.values);
  const has = rows?.columns ?? "none";
  return fail(
    "graph",
    `the model takes ${width} edgeFeatures for each edge, but this graph has ${has}`,
  );
}

/** The parts are copies, so the caller may reuse its arrays at once. */
export function graphValues(
  given: GraphArrays,
  wanted: NonNullable<Manifest["graph"]>,
): GraphValues {
  const isBare = needsOnlyEdges && given.features === undefined;
  const [width, sparse] = [wanted.features, wanted.sparse || isBare];
  const features = isBare
    ? noFeatures(given, wanted.leastNodes!, width)
    : asMatrix(given.features, width);
  const graph = checkGraph({ ...given, features: features as Matrix });
  const { rows, columns } = graph.features;
  if (!Number.isInteger(rows) || rows < 0) fail("graph", `features.rows is ${rows}, not a count`);
  if (columns !== width) {
    fail("graph", `the model takes ${width} features for each node, but this graph has ${columns}`);
  }
  const matrix = sparse ? toSparse(graph.features) : toDense(graph.features);
  const parts: Record<string, Float32Array | Int32Array> = {
    features: new Float32Array(matrix.values),
    ...(isSparse(matrix) && {
      featureRow: new Int32Array(matrix.row),
      featureColumn: new Int32Array(matrix.column),
    }),
    source: new Int32Array(graph.source),
    target: new Int32Array(graph.target),
    weight: graph.weight,
    graphOfNode: new Int32Array(graph.graphOfNode),
  };
  if (takesEdgeFeatures && wanted.edgeFeatures) {
    parts.edgeFeatures = edgeValues(given, wanted.edgeFeatures);
  }
  if (!(matrix.values instanceof Float32Array) && !parts.features.every(Number.isFinite)) {
    fail("graph", "a feature value is too large for f32; scale the features down");
  }
  const lengths = new Map([
    ["node", rows],
    ["edge", graph.source.length],
    ["graph", graph.graphs],
    ...(padsGraphs ? Object.entries(largestGraph(graph)) : []),
  ]);
  if (sparse) lengths.set("entry", parts.features.length);
  return { parts, lengths, digest: isTiedToGraph ? graphDigest(graph) : undefined };
}
