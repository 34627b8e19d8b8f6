// Finds a table of edges among the files, and the table of nodes that goes with it.
import { bareName, findNamedEnds } from "../columns/name-words.js";
import { findEdgeEnds, findKnown, ID_NAMES, SMILES_NAMES } from "../columns/roles.js";
import { adjacencyList } from "../edge-tables/adjacency-list.js";
import { adjacencyMatrix } from "../edge-tables/adjacency-matrix.js";
import { showsEnds, WIDEST_BARE_LIST } from "../edge-tables/ends.js";
import { asRowsOfEdges, readNodesAndEdges } from "../edge-tables/other-layouts.js";
import { readEdges } from "../edge-tables/read-edges.js";
import { fileError } from "../../files/file-error.js";
import { wholeNumberIn } from "../id-spellings.js";
import { guessesAsRelease1, type LoadOptions } from "../load-options.js";
import { NodeIndex } from "../node-index.js";
import { hasNodeSheet } from "../sources/excel.js";
import type { StoredData } from "../stored-data.js";
import { filledWidth } from "../text/cells.js";
import { shareValues } from "../text/overlap.js";
import { Table } from "../text/table.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";
import { joinNodeFile } from "./node-files.js";
import { syntaxOfFile } from "./syntax.js";

const EDGE_FILE = /(?<!knowl)edge|links/i;
const NODE_FILE = /node|vertices|vertex/i;
const ATTRIBUTE_FILE = /feat|label|attr/i;

/** A table whose header or file name says that it lists edges. */
export const edgeTable: Format = {
  name: "edge-list",
  description: "a table with source and target columns, perhaps beside a table of nodes",
  claim(folder, file) {
    const table = folder.table(file);
    if (!table) return undefined;
    const { options } = folder;
    const isLaidOutOtherwise = () =>
      [adjacencyMatrix, adjacencyList].some((format) => format.claim(folder, file));
    const namedSo = EDGE_FILE.test(file) && !ATTRIBUTE_FILE.test(file) && !folder.chosen;
    if (!namedSo && !namesEnds(table, options)) return undefined;
    return options.format || !isLaidOutOtherwise() ? file : undefined;
  },
  read: readWithNodeTable,
};

/** Almost any text has two words on a line, so this is tried after every other format. */
export const bareEdgeList: Format = {
  name: "edge-list",
  description: "an edge list, with two node ids on each line",
  claim(folder, file) {
    if (folder.chosen) return folder.syntax(file) === "table" ? file : undefined;
    if (!couldListEdges(folder, file)) return undefined;
    const isEvident = (other: string) =>
      couldListEdges(folder, other) && showsEnds(folder.table(other)!);
    return isEvident(file) || !folder.candidates.some(isEvident) ? file : undefined;
  },
  read: readWithNodeTable,
};

function namesEnds({ names, sample }: Table, options: LoadOptions): boolean {
  if (guessesAsRelease1(options)) return findEdgeEnds(names) !== undefined;
  const ends = findNamedEnds(names);
  if (!ends || options.smilesColumn) return false;
  // A molecule's source may be an assay, and its target a protein.
  const hasMolecules = findKnown(names, SMILES_NAMES) >= 0 && options.sourceColumn === undefined;
  return (
    !hasMolecules ||
    shareValues(
      sample.map(({ cells }) => cells),
      ends[0],
      ends[1],
    )
  );
}

function couldListEdges(folder: Folder, file: string): boolean {
  const table = folder.table(file);
  if (!table || isNodeTable(folder, file) || ATTRIBUTE_FILE.test(file)) return false;
  const narrow = table.hasHeader || table.names.length <= WIDEST_BARE_LIST;
  return narrow && table.sample.every(({ cells }) => filledWidth(cells) > 1);
}

function isNodeTable(folder: Folder, file: string): boolean {
  const table = folder.table(file);
  if (!table) return NODE_FILE.test(file) && folder.syntax(file) === "table";
  if (findNamedEnds(table.names)) return false;
  return NODE_FILE.test(file) || findKnown(table.names.map(bareName), ID_NAMES) >= 0;
}

function readWithNodeTable(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const mayHaveTable = !folder.chosen && !(options.nodes ?? options.types);
  const tables = mayHaveTable
    ? folder.candidates.filter((other) => other !== file && isNodeTable(folder, other))
    : [];
  const path = folder.pathOf(file);
  const mayHaveSheet =
    tables.length === 0 && !(options.nodes ?? options.types) && !options.bipartite;
  const hasSheet =
    mayHaveSheet && syntaxOfFile(path, options) === "excel" && hasNodeSheet(path, options);
  const nodes = options.nodes ?? (hasSheet ? path : tables[0]);
  const stored = readEdgeList(path, stemOf(file), { ...options, nodes });
  if (hasSheet)
    return { ...joinNodeFile(stored, path, "nodes", options), format: "node-edge-tables" };
  if (folder.chosen && options.nodes === undefined) {
    const sibling = file.replace(/edge/i, (word) => (word[0] === "E" ? "Node" : "node"));
    if (sibling === file || !folder.files.includes(sibling)) return stored;
    const hint = `${sibling} was not read. Pass the folder, or give it with --nodes.`;
    return { ...stored, notes: [...stored.notes, hint] };
  }

  const namedSo = tables.filter((other) => NODE_FILE.test(other));
  const [nodeFile, ...others] =
    namedSo.length > 0 ? namedSo : tablesOfNodes(folder, tables, stored);
  if (nodeFile === undefined) return stored;
  if (stored.nodeTypes) {
    const wayOut = `Say which it describes, as in --nodes ${stored.nodeTypes.names[0]}=FILE`;
    throw fileError(folder.pathOf(nodeFile), "the graph has several types of node", wayOut);
  }
  if (others.length > 0) {
    const cause = `it holds several tables of nodes (${[nodeFile, ...others].join(", ")})`;
    throw fileError(folder.path, cause, "Say which is which with --nodes, --features or --labels");
  }
  folder.markRead(nodeFile);
  const joined = joinNodeFile(stored, folder.pathOf(nodeFile), "nodes", options);
  return { ...joined, name: folder.name, format: "node-edge-tables" };
}

/** A table with a column of ids may be about something else altogether. */
function tablesOfNodes(folder: Folder, files: string[], { nodeIds }: StoredData): string[] {
  if (files.length === 0) return files;
  const known = new NodeIndex(folder.path, nodeIds);
  const isNode = (cell: string) =>
    known.find(cell) >= 0 || known.find(wholeNumberIn(cell) ?? "") >= 0;
  return files.filter((file) => {
    const { sample, sampleIsWhole } = folder.table(file)!;
    return !sampleIsWhole || sample.some(({ cells }) => cells.some(isNode));
  });
}

export function readEdgeList(path: string, name: string, options: LoadOptions): StoredData {
  const notes: string[] = [];
  const table = Table.open(path, options, notes);
  if (guessesAsRelease1(options)) return readEdges(table, name, options, notes);
  return (
    readNodesAndEdges(table, name, options, notes) ??
    readEdges(asRowsOfEdges(table, options, notes), name, options, notes)
  );
}
