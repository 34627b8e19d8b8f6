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
import { guessesAsRelease1 } from "../load-options.js";
import type { StoredData } from "../stored-data.js";
import type { Folder } from "./folder.js";
import { type Format, requireFiles } from "./format.js";
import { distinctValues, numberClasses } from "./labels.js";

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
  const notes: string[] = [];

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
  const read = (part: string, expected: number, kind: "float" | "integer") => {
    if (!has(part)) return undefined;
    const table = readTable(pathOf(part), kind, notes);
    checkRows(part, table.rows, expected);
    return table;
  };
  const readLabels = (part: string, expected: number) => read(part, expected, "integer");
  const readAttributes = (part: string, expected: number): DenseMatrix | undefined => {
    const table = read(part, expected, "float");
    return table && { ...table, values: Float32Array.from(table.values) };
  };
  const graphLabels = has("graph_labels") ? readIntegers(pathOf("graph_labels"), notes) : undefined;
  if (graphLabels) checkRows("graph_labels", graphLabels.length, batch.graphs);
  const nodeLabels = readLabels("node_labels", nodes);
  const attributes = readAttributes("node_attributes", nodes);
  const ofEdges = <T>(part: string, read: (part: string, expected: number) => T) =>
    unlessFaulty(fileOf(part), warnings, () => read(part, edges.source.length));
  const edgeLabels = ofEdges("edge_labels", readLabels);
  const takesTargets = !graphLabels && !guessesAsRelease1(folder.options);
  const quantities = takesTargets ? readAttributes("graph_attributes", batch.graphs) : undefined;
  const targets = quantities?.columns === 1 ? quantities.values : undefined;
  if (has("graph_attributes")) {
    notes.push(`${fileOf("graph_attributes")} ${targets ? "gives the targets" : "was not used"}.`);
  }

  return {
    name,
    format: "tu",
    nodes,
    edges,
    edgeFeatures: ofEdges("edge_attributes", readAttributes),
    edgeColumns: edgeLabels && categoryColumns("edge label", pathOf("edge_labels"), edgeLabels),
    features: attributes,
    columns: nodeLabels && categoryColumns("node label", pathOf("node_labels"), nodeLabels),
    labelling: graphLabels && numberClasses(graphLabels, notes),
    targets,
    batch,
    splits: [],
    notes,
    warnings,
  };
}

type NumberTable = Omit<DenseMatrix, "values"> & { readonly values: Float64Array };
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

function readTable(path: string, kind: "float" | "integer", notes: string[]): NumberTable {
  const file = new TextFile(path);
  const values = new NumberList(Float64Array);
  let [rows, columns] = [0, 0];
  file.forEachLine((line) => {
    // Semicolons between values suggest decimal commas, which must not be taken as separators.
    const fields = line.includes(";") ? line.split(";") : splitFields(line);
    if (rows++ === 0) columns = fields.length;
    if (fields.length !== columns) {
      throw file.error(`it has ${fields.length} values, but the first row has ${columns}`);
    }
    for (const field of fields) values.push(file[kind](field));
  });
  notes.push(...file.truncationNotes());
  return { rows, columns, values: values.toArray() };
}

/** As a column, its categories go into the feature schema, so another set gets the same code. */
function categoryColumns(name: string, path: string, labels: NumberTable): Column[] {
  const { rows, columns, values } = labels;
  return Array.from({ length: columns }, (_, column) => ({
    name: columns === 1 ? name : `${name} ${column + 1}`,
    role: "category",
    cells: Array.from({ length: rows }, (_, row) => String(values[row * columns + column])),
    numbers: new NumberReader("point"),
    placeOf: () => path,
  }));
}
