// The files of Pei et al. (2020): two tab-separated tables, and one npz of masks for each split.
import { join } from "node:path";
import type { Matrix } from "../../../graph/graph-data.js";
import type { Split } from "../../core/dataset.js";
import { denseIfMostlyFilled, sortByRow, SparseBuilder } from "../../core/matrices.js";
import { invalid } from "../../files/file-error.js";
import { NpzArchive } from "../../files/npz-archive.js";
import { readEdges, TextFile, unquote } from "../../files/text-file.js";
import { NumberList } from "../../core/number-list.js";
import type { StoredData } from "../stored-data.js";
import type { Folder } from "./folder.js";
import { type Format, requireFiles } from "./format.js";
import { numberNodeClasses } from "./labels.js";
import { splitFromMasks } from "./stored-splits.js";

const NODE_FILE = "out1_node_feature_label.txt";
const EDGE_FILE = "out1_graph_edges.txt";
const SPLIT_FILE = /_split_[\d._]+\.npz$/;

export const geomGcn: Format = {
  name: "geom-gcn",
  description: `a Geom-GCN folder (${NODE_FILE}, ${EDGE_FILE})`,
  claim: (_, file) => (file === NODE_FILE || file === EDGE_FILE ? "out1" : undefined),
  read: readGeomGcn,
};

function readGeomGcn(folder: Folder): StoredData {
  requireFiles(folder, "Geom-GCN", [NODE_FILE, EDGE_FILE]);
  const notes: string[] = [];
  const { features, labels } = readNodes(join(folder.path, NODE_FILE), notes);
  const nodes = labels.length;
  const nodeIds = { first: 0, count: nodes, listedIn: NODE_FILE };
  const splitFiles = folder.files.filter((file) => SPLIT_FILE.test(file));
  return {
    name: folder.name,
    format: "geom-gcn",
    nodes,
    edges: readEdges(join(folder.path, EDGE_FILE), nodeIds, notes),
    features,
    labelling: numberNodeClasses(labels, notes),
    splits: splitFiles.map((file) => readSplit(join(folder.path, file), nodes)),
    notes,
  };
}

function readNodes(path: string, notes: string[]): { features: Matrix; labels: Int32Array } {
  const file = new TextFile(path);
  const ids = new NumberList(Int32Array);
  const labelOfLine = new NumberList(Int32Array);
  let rows: FeatureRows | undefined;
  file.forEachLine((line) => {
    if (!rows) {
      rows = featureRowsFor(file, line);
      return;
    }
    const fields = line.split("\t");
    if (fields.length !== 3) {
      throw file.error(`it has ${fields.length} tab-separated fields, not id, features and label`);
    }
    const node = file.integer(fields[0]);
    const list = unquote(fields[1]);
    ids.push(node);
    rows.add(node, list === "" ? [] : list.split(","));
    labelOfLine.push(file.integer(fields[2]));
  });
  if (!rows || ids.length === 0) throw invalid(path, "it lists no nodes");
  notes.push(...file.truncationNotes());
  const labels = orderById(path, ids.toArray(), labelOfLine.toArray());
  return { features: rows.build(labels.length), labels };
}

interface FeatureRows {
  add(node: number, fields: string[]): void;
  build(nodes: number): Matrix;
}

function featureRowsFor(file: TextFile, header: string): FeatureRows {
  if (!/id.*feature.*label/i.test(header)) {
    throw file.error("the header must name the columns node_id, feature and label, in that order");
  }
  const amount = /feature_amount:\s*(\d+)/i.exec(header);
  return amount ? indexRows(file, file.integer(amount[1])) : valueRows(file);
}

/** Rows that list every value. */
function valueRows(file: TextFile): FeatureRows {
  const entries = new SparseBuilder();
  let columns: number | undefined;
  return {
    add(node, fields) {
      columns ??= fields.length;
      if (fields.length !== columns) {
        throw file.error(`it has ${fields.length} features, but the first node has ${columns}`);
      }
      fields.forEach((field, column) => {
        if (field !== "0") entries.add(node, column, file.float(field));
      });
    },
    build: (nodes) => denseIfMostlyFilled(sortByRow(entries.build(nodes, columns ?? 0))),
  };
}

/** Rows that list the columns holding a 1. Actor's feature_amount is its last column's index. */
function indexRows(file: TextFile, amount: number): FeatureRows {
  const entries = new SparseBuilder();
  const ids = { first: 0, count: amount + 1, listedIn: "the header" };
  let columns = amount;
  return {
    add(node, fields) {
      const listed = new Set(fields.map((field) => file.index(field, "feature", ids)));
      if (listed.has(amount)) columns = amount + 1;
      for (const column of Int32Array.from(listed).sort()) entries.add(node, column, 1);
    },
    build: (nodes) => sortByRow(entries.build(nodes, columns)),
  };
}

function orderById(path: string, ids: Int32Array, values: Int32Array): Int32Array {
  const ordered = new Int32Array(ids.length);
  const seen = new Uint8Array(ids.length);
  ids.forEach((node, line) => {
    if (node < 0 || node >= ids.length) {
      const expected = `${ids.length} rows need ids from 0 to ${ids.length - 1}`;
      throw invalid(path, `node ${node} is out of range: ${expected}`);
    }
    if (seen[node]++) throw invalid(path, `node ${node} is listed twice`);
    ordered[node] = values[line];
  });
  return ordered;
}

function readSplit(path: string, nodes: number): Split {
  const archive = new NpzArchive(path);
  const mask = (name: string) => archive.array(name).withShape(nodes).indicesBelow(2);
  return splitFromMasks(path, ["train_mask", "val_mask", "test_mask"].map(mask));
}
