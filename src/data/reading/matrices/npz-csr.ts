// The layout of Shchur et al. (2018): SciPy CSR matrices, saved part by part.
import type { Matrix, SparseMatrix } from "../../../graph/graph-data.js";
import type { Split } from "../../core/dataset.js";
import { sparseIfMostlyZero } from "../../core/matrices.js";
import { sparseFromCsr } from "../../files/csr.js";
import { invalid } from "../../files/file-error.js";
import { checkDeclaredNodes } from "../../files/limits.js";
import type { ArrayArchive } from "../../files/array-archive.js";
import type { StoredData } from "../stored-data.js";
import { readLabels, readNodeIds } from "./array-names.js";
import { splitFromIndices } from "../formats/stored-splits.js";

const SPLIT_ARRAYS = ["idx_train", "idx_val", "idx_test"];

export function readCsrLayout(archive: ArrayArchive, name: string): StoredData {
  const adjacency = readMatrix(archive, "adj");
  const nodes = adjacency.rows;
  if (adjacency.columns !== nodes) {
    throw invalid(archive.path, `adj_shape is [${nodes}, ${adjacency.columns}], not square`);
  }
  if (!archive.names.some((array) => array.startsWith("attr_"))) {
    checkDeclaredNodes(archive.path, nodes, adjacency.values.length);
  }
  const notes: string[] = [];
  return {
    name,
    format: "npz-csr",
    nodes,
    nodeIds: readNodeIds(archive, nodes, notes),
    edges: { source: adjacency.row, target: adjacency.column, weight: adjacency.values },
    features: readFeatures(archive, nodes),
    ...readLabels(archive, "labels", { count: nodes, level: "node" }, notes),
    splits: readSplits(archive, nodes),
    notes,
  };
}

function readMatrix(archive: ArrayArchive, prefix: string): SparseMatrix {
  const part = (name: string) => archive.array(`${prefix}_${name}`);
  const [shape, indptr, indices, data] = ["shape", "indptr", "indices", "data"].map(part);
  return sparseFromCsr({ shape: shape.withShape(2).indicesBelow(2 ** 31), indptr, indices, data });
}

function readFeatures(archive: ArrayArchive, nodes: number): Matrix | undefined {
  if (archive.has("attr_matrix")) {
    const dense = archive.array("attr_matrix").withShape(nodes, "features");
    return sparseIfMostlyZero({ rows: nodes, columns: dense.shape[1], values: dense.floats() });
  }
  if (!archive.names.some((name) => /^attr_(shape|indptr|indices|data)$/.test(name))) return;
  const features = readMatrix(archive, "attr");
  if (features.rows === nodes) return features;
  throw invalid(archive.path, `it has ${features.rows} feature rows for ${nodes} nodes`);
}

function readSplits(archive: ArrayArchive, nodes: number): Split[] {
  if (!SPLIT_ARRAYS.some((name) => archive.has(name))) return [];
  const members = (name: string) => archive.array(name).withShape("size").indicesBelow(nodes);
  return [splitFromIndices(archive.path, nodes, SPLIT_ARRAYS.map(members))];
}
