// The layout of Shchur et al. (2018): SciPy CSR matrices, saved part by part.
import type { Matrix, SparseMatrix } from "../../graph/graph-data.js";
import type { Split } from "../dataset.js";
import { sparseIfMostlyZero } from "../features.js";
import { sparseFromCsr } from "../files/csr.js";
import { invalid } from "../files/file-error.js";
import type { NpzArchive } from "../files/npz-archive.js";
import type { StoredData } from "./format.js";
import { numberNodeClasses } from "./labels.js";
import { splitFromIndices } from "./stored-splits.js";

const SPLIT_ARRAYS = ["idx_train", "idx_val", "idx_test"];

export function readCsrLayout(archive: NpzArchive, name: string): StoredData {
  const adjacency = readMatrix(archive, "adj");
  const nodes = adjacency.rows;
  if (adjacency.columns !== nodes) {
    throw invalid(archive.path, `adj_shape is [${nodes}, ${adjacency.columns}], not square`);
  }
  const notes: string[] = [];
  if (adjacency.values.some((weight) => weight !== 1)) {
    notes.push("The stored edge weights were dropped: every edge weighs 1.");
  }
  const labelling = archive.has("labels")
    ? numberNodeClasses(archive.array("labels").withShape(nodes).integers(), notes)
    : undefined;
  return {
    name,
    format: "npz-csr",
    nodes,
    edges: { source: adjacency.row, target: adjacency.column },
    features: readFeatures(archive, nodes),
    labelling,
    splits: readSplits(archive, nodes),
    notes,
  };
}

function readMatrix(archive: NpzArchive, prefix: string): SparseMatrix {
  const part = (name: string) => archive.array(`${prefix}_${name}`);
  const [shape, indptr, indices, data] = ["shape", "indptr", "indices", "data"].map(part);
  return sparseFromCsr({ shape: shape.withShape(2).indicesBelow(2 ** 31), indptr, indices, data });
}

function readFeatures(archive: NpzArchive, nodes: number): Matrix | undefined {
  if (archive.has("attr_matrix")) {
    const dense = archive.array("attr_matrix").withShape(nodes, "features");
    return sparseIfMostlyZero({ rows: nodes, columns: dense.shape[1], values: dense.floats() });
  }
  if (!archive.names.some((name) => /^attr_(shape|indptr|indices|data)$/.test(name))) return;
  const features = readMatrix(archive, "attr");
  if (features.rows === nodes) return features;
  throw invalid(archive.path, `it has ${features.rows} feature rows for ${nodes} nodes`);
}

function readSplits(archive: NpzArchive, nodes: number): Split[] {
  if (!SPLIT_ARRAYS.some((name) => archive.has(name))) return [];
  const members = (name: string) => archive.array(name).withShape("size").indicesBelow(nodes);
  return [splitFromIndices(archive.path, nodes, SPLIT_ARRAYS.map(members))];
}
