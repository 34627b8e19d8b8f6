// The TUDataset files of Morris et al. (2020). Ids start at 1, and those of nodes run on
// from one graph to the next.
import { basename, join } from "node:path";
import type { DenseMatrix } from "../../../graph/graph-data.js";
import type { Column } from "../columns/column.js";
import { NumberReader } from "../columns/numbers.js";
import type { EdgeList } from "../../core/edges.js";
import { unlessFaulty } from "../../features/edge-features.js";
import { invalid } from "../../files/file-error.js";
import { readEdges, readIntegers, splitFields, TextFile } from "../../files/text-file.js";
import { NumberList } from "../../core/number-list.js";
import type { StoredData } from "../stored-data.js";
import type { Folder } from "./folder.js";
import { type Format, requireFiles } from "./format.js";
import { distinctValues, numberClasses } from "./labels.js";

const UNUSED_PARTS = ["graph_attributes"];

export const tu: Format = {
  name: "tu",
  description: "a TU folder (NAME_A.txt, NAME_graph_indicator.txt, ...)",
  claim: (_, file) => /^(.+)_(?:A|graph_indicator)\.txt$/.exec(file)?.[1],
  read: readTu,
};

function readTu(folder: Folder, name: string): StoredData {
  const fileOf = (part: string) => `${name}_${part}.txt`;
  const pathOf = (part: string) => join(folder.path, fileOf(part));
  const has = (part: string) => folder.files.includes(fileOf(part));
  requireFiles(folder, "TU", [fileOf("A"), fileOf("graph_indicator")]);
  const notes = UNUSED_PARTS.filter(has).map((part) => `${fileOf(part)} was not used.`);

  const batch = readMembership(pathOf("graph_indicator"), notes);
  const nodes = batch.graphOfNode.length;
  const nodeIds = { first: 1, count: nodes, listedIn: fileOf("graph_indicator") };
  const edges = readEdges(pathOf("A"), nodeIds, notes);
  const warnings = checkEdges(pathOf("A"), edges, batch, notes);

  const checkRows = (part: string, rows: number, expected: number) => {
    if (rows === expected) return;
    const basis = part.startsWith("edge") ? fileOf("A") : nodeIds.listedIn;
    throw invalid(pathOf(part), `it has ${rows} rows, but ${basis} implies ${expected}`);
  };
  const readLabels = (part: string, expected: number) => {
    if (!has(part)) return undefined;
    const labels = readIntegers(pathOf(part), notes);
    checkRows(part, labels.length, expected);
    return labels;
  };
  const readAttributes = (part: string, expected: number) => {
    if (!has(part)) return undefined;
    const table = readTable(pathOf(part), notes);
    checkRows(part, table.rows, expected);
    return table;
  };
  const graphLabels = readLabels("graph_labels", batch.graphs);
  const nodeLabels = readLabels("node_labels", nodes);
  const attributes = readAttributes("node_attributes", nodes);
  const ofEdges = <T>(part: string, read: (part: string, expected: number) => T) =>
    unlessFaulty(fileOf(part), warnings, () => read(part, edges.source.length));
  const edgeLabels = ofEdges("edge_labels", readLabels);

  return {
    name,
    format: "tu",
    nodes,
    edges,
    edgeFeatures: ofEdges("edge_attributes", readAttributes),
    edgeColumns: edgeLabels && [categoryColumn("edge label", pathOf("edge_labels"), edgeLabels)],
    features: attributes,
    columns: nodeLabels && [categoryColumn("node label", pathOf("node_labels"), nodeLabels)],
    labelling: graphLabels && numberClasses(graphLabels, notes),
    batch,
    splits: [],
    notes,
    warnings,
  };
}

type Batch = NonNullable<StoredData["batch"]>;

function readMembership(path: string, notes: string[]): Batch {
  const ids = readIntegers(path, notes);
  if (ids.length === 0) throw invalid(path, "it lists no nodes");
  const distinct = distinctValues(ids);
  const gap = distinct.findIndex((id, position) => id !== position + 1);
  if (gap >= 0) {
    const found = `${distinct[gap]} stands where ${gap + 1} should`;
    throw invalid(path, `graph ids must run from 1 without gaps, but ${found}`);
  }
  return { graphs: distinct.length, graphOfNode: ids.map((id) => id - 1) };
}

/** Returns the warnings. */
function checkEdges(path: string, edges: EdgeList, batch: Batch, notes: string[]): string[] {
  const { graphs, graphOfNode } = batch;
  const hasEdge = new Uint8Array(graphs);
  edges.source.forEach((source, edge) => {
    const target = edges.target[edge];
    if (graphOfNode[source] !== graphOfNode[target]) {
      throw invalid(path, `the edge ${source + 1}, ${target + 1} joins two different graphs`);
    }
    hasEdge[graphOfNode[source]] = 1;
  });
  const lastWithEdge = hasEdge.lastIndexOf(1) + 1;
  if (lastWithEdge === graphs) return [];
  const cause = `No graph after number ${lastWithEdge} of ${graphs} has an edge`;
  notes.push(`${cause}: ${basename(path)} may be cut short.`);
  // One last graph without edges can be chance.
  if (graphs - lastWithEdge === 1) return [];
  return [
    `The last ${graphs - lastWithEdge} graphs have no edges. Check that ${path} is complete.`,
  ];
}

function readTable(path: string, notes: string[]): DenseMatrix {
  const file = new TextFile(path);
  const values = new NumberList(Float32Array);
  let [rows, columns] = [0, 0];
  file.forEachLine((line) => {
    // Semicolons between values suggest decimal commas, which must not be taken as separators.
    const fields = line.includes(";") ? line.split(";") : splitFields(line);
    if (rows++ === 0) columns = fields.length;
    if (fields.length !== columns) {
      throw file.error(`it has ${fields.length} values, but the first row has ${columns}`);
    }
    for (const field of fields) values.push(file.float(field));
  });
  notes.push(...file.truncationNotes());
  return { rows, columns, values: values.toArray() };
}

/** As a column, its categories go into the feature schema, so another set gets the same code. */
function categoryColumn(name: string, path: string, labels: Int32Array): Column {
  const cells = Array.from(labels, String);
  const numbers = new NumberReader("point");
  return { name, role: "category", cells, numbers, placeOf: () => path };
}
