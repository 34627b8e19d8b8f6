// The fields of a PyTorch Geometric Data or Batch object, saved under their own names.
import type { Matrix } from "../../../graph/graph-data.js";
import type { Split } from "../../core/dataset.js";
import type { EdgeList } from "../../core/edges.js";
import { sparseIfMostlyZero } from "../../core/matrices.js";
import { unlessFaulty } from "../../features/edge-features.js";
import type { ArrayArchive } from "../../files/array-archive.js";
import { invalid } from "../../files/file-error.js";
import { checkDeclaredNodes, MOST_NODES } from "../../files/limits.js";
import type { StoredData } from "../stored-data.js";
import { readLabels, readNodeIds } from "../matrices/array-names.js";
import { batchOf } from "./membership.js";
import { splitFromMasks } from "./stored-splits.js";

const MASKS = ["train_mask", "val_mask", "test_mask"];
const KNOWN =
  /^(?:x|y|edge_index|edge_attr|num_nodes|batch|ptr|class_names|node_ids|node_names|n_id)$/;

export function readPygLayout(archive: ArrayArchive, name: string): StoredData {
  const notes: string[] = [];
  const features = readFeatures(archive);
  const nodes = features?.rows ?? countNodes(archive);
  const weightName = findWeights(archive);
  const edges = readEdges(archive, nodes, weightName);
  const warnings: string[] = [];
  const hasRows = archive.has("edge_attr") && weightName !== "edge_attr";
  const readRows = () => readEdgeFeatures(archive, edges.source.length);
  const edgeFeatures = hasRows ? unlessFaulty("edge_attr", warnings, readRows) : undefined;
  const graphOfNode = archive.has("batch") && archive.array("batch").withShape(nodes);
  const batch = graphOfNode
    ? batchOf(archive.path, graphOfNode.indicesBelow(nodes), edges)
    : undefined;
  const count = batch?.graphs ?? nodes;

  const isUsed = (array: string) =>
    KNOWN.test(array) || MASKS.includes(array) || array === weightName;
  const unused = archive.names.filter((array) => !isUsed(array));
  if (unused.length > 0) notes.push(`Arrays that were not used: ${unused.join(", ")}.`);
  const level = batch ? "graph" : "node";
  return {
    name,
    format: "pyg-arrays",
    nodes,
    nodeIds: readNodeIds(archive, nodes, notes),
    edges,
    edgeFeatures,
    features,
    ...readLabels(archive, "y", { count, level, allowsTargets: true }, notes),
    batch,
    splits: readSplits(archive, count),
    notes,
    warnings,
  };
}

function readEdgeFeatures(archive: ArrayArchive, rows: number): Matrix {
  const array = archive.array("edge_attr");
  array.withShape(...(array.shape.length === 1 ? [rows] : [rows, "features"]));
  return { rows, columns: array.shape[1] ?? 1, values: array.floats() };
}

function readFeatures(archive: ArrayArchive): Matrix | undefined {
  if (!archive.has("x")) return undefined;
  const array = archive.array("x");
  if (array.shape.length !== 1) array.withShape("nodes", "features");
  const [rows, columns = 1] = array.shape;
  if (rows * columns === 0) throw invalid(array.place, "it is empty");
  return sparseIfMostlyZero({ rows, columns, values: array.floats() });
}

function countNodes(archive: ArrayArchive): number {
  const ends = archive.array("edge_index").indicesBelow(MOST_NODES);
  let nodes = ends.reduce((most, node) => Math.max(most, node + 1), 0);
  const perNode = ["batch", "y"].find((name) => archive.has(name));
  if (perNode) nodes = archive.array(perNode).shape[0] ?? nodes;
  if (archive.has("num_nodes"))
    nodes = archive.array("num_nodes").indicesBelow(2 ** 31)[0] ?? nodes;
  checkDeclaredNodes(archive.path, nodes, ends.length / 2);
  return nodes;
}

function findWeights(archive: ArrayArchive): string | undefined {
  if (archive.has("edge_weight")) return "edge_weight";
  const isWeight = archive.has("edge_attr") && archive.array("edge_attr").shape.length === 1;
  return isWeight ? "edge_attr" : undefined;
}

function readEdges(archive: ArrayArchive, nodes: number, weightName?: string): EdgeList {
  const array = archive.array("edge_index");
  const inPairs = array.shape[0] !== 2 && array.shape[1] === 2;
  const ends = array.withShape(...(inPairs ? ["edges", 2] : [2, "edges"])).indicesBelow(nodes);
  const count = ends.length / 2;
  const [source, target] = [0, 1].map((side) =>
    inPairs
      ? ends.filter((_, at) => at % 2 === side)
      : ends.subarray(side * count, (side + 1) * count),
  );
  const weights = weightName ? archive.array(weightName) : undefined;
  const weight = weights?.withShape(count, ...weights.shape.slice(1, 2).fill(1)).floats();
  return { source, target, weight };
}

/** A mask is [items], or [items, splits]. The one for validation may be absent. */
function readSplits(archive: ArrayArchive, items: number): Split[] {
  if (!archive.has("train_mask") || !archive.has("test_mask")) return [];
  const count = archive.array("train_mask").shape[1] ?? 1;
  const tables = MASKS.map((name) => {
    if (!archive.has(name)) return new Int32Array(items);
    const array = archive.array(name);
    return array
      .withShape(...(array.shape.length === 1 ? [items] : [items, count]))
      .indicesBelow(2);
  });
  return Array.from({ length: items > 0 ? count : 0 }, (_, split) => {
    const masks = tables.map((table) =>
      table.length === items ? table : table.filter((_, at) => at % count === split),
    );
    return splitFromMasks(archive.path, masks);
  });
}
