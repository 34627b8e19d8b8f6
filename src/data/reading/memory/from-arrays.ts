import { described } from "../../../dsl/checks.js";
import { warnUnknown } from "../../../dsl/mistakes/unknown-options.js";
import { isSparse, type Matrix } from "../../../graph/graph-data.js";
import { ArcgradError } from "../../../ir/errors.js";
import { assembleDataset } from "../assemble.js";
import type { Column } from "../columns/column.js";
import { labelsFromColumns, type Supervision } from "../columns/column-labels.js";
import { NumberReader } from "../columns/numbers.js";
import type { Dataset } from "../../core/dataset.js";
import { sparseIfMostlyZero } from "../../core/matrices.js";
import { quote, shortened } from "../../files/file-error.js";
import { batchOf } from "../formats/membership.js";
import { checkDeclaredNodes } from "../../files/limits.js";
import { checkOptions, type ColumnOptions } from "../load-options.js";
import { NodeIndex } from "../node-index.js";
import type { Remarks } from "../remarks.js";

/** A number is a node's position from 0, and a string is its id. */
type NodeReference = number | string;
type Value = number | string | boolean | null | undefined;

export interface DatasetArrays {
  readonly name?: string;
  /** Each edge as a pair. Give this, or else `source` and `target`. */
  readonly edges?: readonly (readonly NodeReference[])[];
  readonly source?: ArrayLike<NodeReference>;
  readonly target?: ArrayLike<NodeReference>;
  readonly weight?: ArrayLike<number>;
  /** One row for each edge, used as it is, as `edge_attr` in PyTorch Geometric. */
  readonly edgeFeatures?: Matrix | readonly ArrayLike<number>[];
  /** Attributes of the edges by name, which become features as `columns` do. */
  readonly edgeColumns?: Readonly<Record<string, ArrayLike<Value>>>;
  /** Sets the order of the nodes. Needed when edges use ids and other arrays describe nodes. */
  readonly nodeIds?: readonly string[];
  /** Needed only if the last nodes have no edges and nothing else counts them. */
  readonly nodes?: number;
  /** One row for each node, used as it is. */
  readonly features?: Matrix | readonly ArrayLike<number>[];
  /** Attributes by name, treated as the columns of a node table are. */
  readonly columns?: Readonly<Record<string, ArrayLike<Value>>>;
  /** One for each node, or for each graph of a set. null means none, as -1 does beside 0. */
  readonly labels?: ArrayLike<Value>;
  /** Makes a typed graph: the name of each node's type. */
  readonly nodeTypes?: ArrayLike<string>;
  /** The name of each edge's type. */
  readonly edgeTypes?: ArrayLike<string>;
  /** Makes the data a set of graphs, numbered from 0. */
  readonly graphOfNode?: ArrayLike<number>;
}

const PLACE = "datasetFromArrays";
const mistake = (sentence: string) => new ArcgradError(`${PLACE}: ${sentence}.`);

export const COLUMN_OPTIONS = [
  "labelColumn",
  "labelKind",
  "rules",
  "featureColumns",
  "ignoreColumns",
  "categoryColumns",
  "weightColumn",
  "scaling",
  "addStructural",
  "directed",
  "featureSchema",
] as const;

/** A data set from edges in memory, with any features, attributes and labels. */
export function datasetFromArrays(arrays: DatasetArrays, options: ColumnOptions = {}): Dataset {
  warnUnknown("datasetFromArrays", options, COLUMN_OPTIONS);
  checkOptions(options);
  const [notes, warnings]: string[][] = [[], []];
  const features = arrays.features && checkedMatrix("features", arrays.features);
  const { nodes, nodeIds, source, target } = numberNodes(arrays, features);
  if (features) checkLength("features", features.rows, nodes);
  const weight = arrays.weight && finiteFloats("weight", arrays.weight);
  if (weight) checkLength("weight", weight.length, source.length);
  const edgeFeatures = arrays.edgeFeatures && checkedMatrix("edgeFeatures", arrays.edgeFeatures);
  if (edgeFeatures) checkLength("edgeFeatures", edgeFeatures.rows, source.length);
  const edgeColumns = arrays.edgeColumns && columnsOf(arrays.edgeColumns, source.length);

  const { graphOfNode } = arrays;
  if (graphOfNode) checkLength("graphOfNode", graphOfNode.length, nodes);
  const edges = { source, target, weight };
  const batch = graphOfNode && batchOf(PLACE, positions("graphOfNode", graphOfNode, nodes), edges);
  const columns = columnsOf(arrays.columns ?? {}, nodes);
  const { labels, name = "arrays" } = arrays;
  const supervision =
    labels && supervisionOf(labels, batch?.graphs ?? nodes, { notes, warnings }, options);
  const contents = { nodes, nodeIds, edges, features, columns, batch, ...supervision };
  const stored = {
    name,
    format: "arrays",
    ...contents,
    edgeFeatures,
    edgeColumns,
    nodeTypes: arrays.nodeTypes && typingOf("nodeTypes", arrays.nodeTypes, nodes),
    edgeTypes: arrays.edgeTypes && typingOf("edgeTypes", arrays.edgeTypes, source.length),
    splits: [],
    notes,
    warnings,
  };
  return assembleDataset(PLACE, stored, options);
}

function endsOf({ edges, source, target }: DatasetArrays): NodeReference[][] {
  if (edges) return [0, 1].map((side) => edges.map((pair) => pair[side]));
  if (!source || !target) throw mistake("the edges are missing. Give edges, or source and target");
  checkLength("target", target.length, source.length);
  return [Array.from(source), Array.from(target)];
}

function numberNodes(arrays: DatasetArrays, features: Matrix | undefined) {
  const { nodeIds, graphOfNode, labels, columns = {} } = arrays;
  const ends = endsOf(arrays);
  const rows = features?.rows ?? (graphOfNode ?? labels ?? Object.values(columns)[0])?.length;
  const index = new NodeIndex(PLACE, nodeIds);
  if (nodeIds && index.size < nodeIds.length) throw mistake("nodeIds lists an id twice");

  if (!nodeIds && typeof ends[0][0] === "string") {
    if (rows !== undefined) throw mistake("give nodeIds, to say which node each row describes");
    ends[0].forEach((_, edge) => ends.forEach((side) => index.add(String(side[edge]))));
  }
  const ids = index.size > 0 ? index.ids : undefined;
  const positionOf = (end: NodeReference) => {
    if (typeof end !== "string") return end;
    if (index.find(end) < 0) throw mistake(`an edge mentions ${quote(end)}, which nodeIds lacks`);
    return index.find(end);
  };
  const numbered = ends.map((side) => side.map(positionOf));
  const mentioned = () =>
    numbered.flat().reduce((most, node) => (node >= most ? node + 1 : most), 0);
  const nodes = ids?.length ?? arrays.nodes ?? rows ?? Math.ceil(mentioned());
  if (!Number.isInteger(nodes) || nodes < 0)
    throw mistake(`${described(nodes)} is not a count of nodes`);
  if (!ids && rows === undefined) checkDeclaredNodes(PLACE, nodes, ends[0].length);
  const [source, target] = numbered.map((side) => positions("the edges", side, nodes));
  return { nodes, nodeIds: ids, source, target };
}

function typingOf(name: string, values: ArrayLike<string>, expected: number) {
  checkLength(name, values.length, expected);
  const index = new NodeIndex(PLACE);
  return { of: Int32Array.from(values, (value) => index.add(String(value))), names: index.ids };
}

function checkLength(name: string, length: number, expected: number): void {
  if (length !== expected)
    throw mistake(`${shortened(name)} has ${length} entries, but needs ${expected}`);
}

function positions(name: string, values: ArrayLike<number>, bound: number): Int32Array {
  return Int32Array.from(values, (value, at) => {
    if (Number.isInteger(value) && value >= 0 && value < bound) return value;
    throw mistake(
      `entry ${at} of ${name} is ${described(value)}, not a whole number from 0 to ${bound - 1}`,
    );
  });
}

function finiteFloats(name: string, values: ArrayLike<number>): Float32Array {
  const floats = Float32Array.from(values);
  const at = floats.findIndex((value) => !Number.isFinite(value));
  if (at < 0) return floats;
  throw mistake(`entry ${at} of ${name} is ${described(values[at])}, not a finite 32-bit number`);
}

function checkedMatrix(name: string, given: Matrix | readonly ArrayLike<number>[]): Matrix {
  if (!("rows" in given)) return matrixOfRows(name, given);
  const { rows, columns } = given;
  const values = finiteFloats(`${name}.values`, given.values);
  if (!isSparse(given)) {
    checkLength(`${name}.values`, values.length, rows * columns);
    return sparseIfMostlyZero({ rows, columns, values });
  }
  checkLength(`${name}.row`, given.row.length, values.length);
  checkLength(`${name}.column`, given.column.length, values.length);
  const row = positions(`${name}.row`, given.row, rows);
  const column = positions(`${name}.column`, given.column, columns);
  return { rows, columns, values, row, column };
}

function matrixOfRows(name: string, rows: readonly ArrayLike<number>[]): Matrix {
  const columns = rows[0]?.length ?? 0;
  const values = new Float32Array(rows.length * columns);
  rows.forEach((row, at) => {
    checkLength(`${name}[${at}]`, row.length, columns);
    values.set(finiteFloats(`${name}[${at}]`, row), at * columns);
  });
  return sparseIfMostlyZero({ rows: rows.length, columns, values });
}

const columnsOf = (byName: Readonly<Record<string, ArrayLike<Value>>>, rows: number): Column[] =>
  Object.entries(byName).map(([name, values]) => columnOf(name, values, rows));

function columnOf(name: string, values: ArrayLike<Value>, rows: number): Column {
  checkLength(name, values.length, rows);
  const cells = Array.from(values, (value) => String(value ?? "").trim());
  const placeOf = (row: number) => `${PLACE}, entry ${row} of ${shortened(name)}`;
  return { name, cells, numbers: new NumberReader("point"), placeOf };
}

function supervisionOf(
  labels: ArrayLike<Value>,
  rows: number,
  remarks: Remarks,
  options: ColumnOptions,
): Supervision {
  const values = Array.from(labels);
  // Without a 0, -1 and 1 are the usual names of two classes.
  const countsFromZero =
    values.includes(0) && values.every((value) => Number.isInteger(value ?? 0));
  const known = countsFromZero ? values.map((value) => (value === -1 ? null : value)) : values;
  // A program that passes whole numbers as labels means classes, however many they are.
  const areWhole = values.every((value) => Number.isInteger(value ?? 0));
  const { labelKind = areWhole ? "classes" : undefined } = options;
  return labelsFromColumns([columnOf("labels", known, rows)], rows, remarks, { labelKind });
}
