// The folders of the Open Graph Benchmark (Hu et al. 2020). In raw/, the graphs follow one another
// in each file, and each numbers its nodes from 0. In split/, each scheme has a folder.
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { DenseMatrix } from "../../../graph/graph-data.js";
import type { Split } from "../../core/dataset.js";
import { sparseIfMostlyZero } from "../../core/matrices.js";
import { isFolder } from "../../files/disk.js";
import { atLine, fileError, invalid, quote, quoteAll } from "../../files/file-error.js";
import { checkCount, checkDeclaredNodes, checkTableSize } from "../../files/limits.js";
import type { Column } from "../columns/column.js";
import type { Supervision } from "../columns/column-labels.js";
import { NumberReader } from "../columns/numbers.js";
import { requireAsked } from "../columns/roles.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";
import { splitFromIndices } from "../formats/stored-splits.js";
import { guessesAsRelease1, type LoadOptions, NO_COLUMN } from "../load-options.js";
import { labelSetsOf, supervisionOf } from "../matrices/matrix-labels.js";
import type { StoredData } from "../stored-data.js";
import { readCounts, readFloats } from "./number-grid.js";

const [NODE_COUNTS, TYPED_COUNTS] = ["num-node-list", "num-node-dict"];
const PARTS = /^(?:edge|num-(?:node|edge)-(?:list|dict)|(?:node|edge)-feat|(?:node|graph)-label)$/;
const SPLIT_PARTS = ["train", "valid", "test"];

function partIn(folder: string, part: string): string | undefined {
  return [".csv.gz", ".csv"].map((ending) => join(folder, part + ending)).find(existsSync);
}

const isRaw = (folder: string) => [NODE_COUNTS, TYPED_COUNTS].some((part) => partIn(folder, part));

/** The folder with the data, if `path` is the top of an OGB data set, and otherwise `path`. */
export const belowOgbTop = (path: string): string =>
  isRaw(join(path, "raw")) ? join(path, "raw") : path;

export const ogb: Format = {
  name: "ogb",
  description: "a folder of the Open Graph Benchmark",
  claim: ({ path, options }, file) =>
    PARTS.test(stemOf(file)) && isRaw(path) && !guessesAsRelease1(options) ? "ogb" : undefined,
  read: readOgb,
};

function readOgb({ path, files, options }: Folder): StoredData {
  if (partIn(path, TYPED_COUNTS)) {
    const wayOut = "Give each relations/*/edge.csv.gz with --relation FROM:TO=FILE";
    throw fileError(path, "it is an OGB data set with several types of node", wayOut);
  }
  const top = basename(resolve(path)) === "raw" ? dirname(resolve(path)) : resolve(path);
  const notes: string[] = [];
  const { nodes, graphs, edges, graphOfNode } = readStructure(path);
  const isSet = graphs > 1;
  const items = isSet ? graphs : nodes;

  const rowsOf = (part: string, rows: number, gaps?: "gaps") => {
    const file = partIn(path, part);
    if (!file) return undefined;
    const matrix = readFloats(file, gaps);
    if (matrix.rows === rows) return { file, matrix };
    throw invalid(file, `it has ${matrix.rows} rows, where the counts beside it give ${rows}`);
  };
  const featuresOf = (part: string, rows: number) => {
    const { file = "", matrix } = rowsOf(part, rows) ?? {};
    if (!matrix || rows === 0) return {};
    if (!isSet || !matrix.values.every(Number.isInteger))
      return { ready: sparseIfMostlyZero(matrix) };
    notes.push(
      `The whole numbers of ${basename(file)} were taken as categories, as OGB's encoders take them.`,
    );
    return { columns: categoriesOf(file, part, matrix) };
  };
  const ofNodes = featuresOf("node-feat", nodes);
  const ofEdges = featuresOf("edge-feat", edges.source.length);
  const labelPart = isSet ? "graph-label" : "node-label";
  const labels = options.labelColumn === NO_COLUMN ? undefined : rowsOf(labelPart, items, "gaps");

  const unread = files.filter((file) => !PARTS.test(stemOf(file)));
  if (unread.length > 0) notes.push(`Files that were not read: ${quoteAll(unread)}.`);
  return {
    name: basename(top),
    format: "ogb",
    nodes,
    edges,
    features: ofNodes.ready,
    columns: ofNodes.columns,
    edgeFeatures: ofEdges.ready,
    edgeColumns: ofEdges.columns,
    batch: isSet ? { graphs, graphOfNode } : undefined,
    ...(labels && readLabels(labels.file, labels.matrix, isSet ? options : {}, notes)),
    splits: readSplits(join(top, "split"), items, notes),
    notes,
  };
}

function readStructure(folder: string) {
  const [nodeFile, countFile, edgeFile] = [NODE_COUNTS, "num-edge-list", "edge"].map((part) => {
    const file = partIn(folder, part);
    if (file) return file;
    throw fileError(folder, `this OGB folder lacks ${part}.csv.gz`, "Add what is missing");
  });
  const [nodeCounts, edgeCounts] = [nodeFile, countFile].map((file) => readCounts(file).values);
  const sum = (counts: Int32Array) => counts.reduce((total, count) => total + count, 0);
  const [nodes, graphs, count] = [sum(nodeCounts), nodeCounts.length, sum(edgeCounts)];
  const pairs = readCounts(edgeFile);
  if (edgeCounts.length !== graphs) {
    throw invalid(
      countFile,
      `it counts ${edgeCounts.length} graphs, but ${nodeFile} counts ${graphs}`,
    );
  }
  if (pairs.rows !== count || pairs.values.length !== 2 * count) {
    throw invalid(edgeFile, `it does not hold the ${count} pairs that ${countFile} counts`);
  }
  checkCount(nodeFile, nodes, "nodes");
  checkDeclaredNodes(nodeFile, nodes, count);

  const [source, target] = [new Int32Array(count), new Int32Array(count)];
  const graphOfNode = new Int32Array(nodes);
  let [first, edge] = [0, 0];
  nodeCounts.forEach((size, graph) => {
    if (size === 0) throw invalid(atLine(nodeFile, graph + 1), "this graph has no nodes");
    graphOfNode.fill(graph, first, first + size);
    for (const end = edge + edgeCounts[graph]; edge < end; edge++) {
      const [from, to] = [pairs.values[2 * edge], pairs.values[2 * edge + 1]];
      if (Math.max(from, to) >= size) {
        throw invalid(atLine(edgeFile, edge + 1), `its graph has only the nodes 0 to ${size - 1}`);
      }
      [source[edge], target[edge]] = [first + from, first + to];
    }
    first += size;
  });
  return { nodes, graphs, edges: { source, target }, graphOfNode };
}

function categoriesOf(
  file: string,
  part: string,
  { rows, columns, values }: DenseMatrix,
): Column[] {
  // The few distinct texts are shared, so a cell costs a fifth of what one of a table does.
  checkTableSize(file, rows / 5, columns);
  const [numbers, texts] = [new NumberReader("point"), new Map<number, string>()];
  const textOf = (value: number) => texts.get(value) ?? texts.set(value, String(value)).get(value)!;
  return Array.from({ length: columns }, (_, column) => ({
    name: `${part}[${column}]`,
    role: "category",
    cells: Array.from({ length: rows }, (_, row) => textOf(values[row * columns + column])),
    numbers,
    placeOf: (row) => atLine(file, row + 1),
  }));
}

/** Each of several columns is a task of its own, even if no row has two marks. */
function readLabels(
  file: string,
  matrix: DenseMatrix,
  { labelColumn }: LoadOptions,
  notes: string[],
): Supervision {
  const { columns, values } = matrix;
  if (columns > 1 && labelColumn === undefined)
    return { labelSets: labelSetsOf(file, matrix, notes) };
  const names = Array.from({ length: columns }, (_, column) => String(column + 1));
  const column = requireAsked(file, names, "labelColumn", labelColumn ?? "1");
  const own = values.filter((_, at) => at % columns === column);
  return supervisionOf(basename(file), own, notes);
}

function readSplits(folder: string, items: number, notes: string[]): Split[] {
  const schemes = existsSync(folder) && isFolder(folder) ? readdirSync(folder).sort() : [];
  return schemes.flatMap((scheme) => {
    const files = SPLIT_PARTS.flatMap((part) => partIn(join(folder, scheme), part) ?? []);
    if (files.length < SPLIT_PARTS.length) {
      notes.push(`The split ${quote(scheme)} was not read, as it is not three CSV files of rows.`);
      return [];
    }
    const parts = files.map((file) => {
      const { values } = readCounts(file);
      const stray = values.findIndex((item) => item >= items);
      if (stray < 0) return values.slice();
      throw invalid(
        atLine(file, stray + 1),
        `${values[stray]} is not a row from 0 to ${items - 1}`,
      );
    });
    return splitFromIndices(join(folder, scheme), items, parts);
  });
}
