import { isNumber, isSpreadsheetError } from "../columns/numbers.js";
import { findEdgeEnds, findKnown, ID_NAMES } from "../columns/roles.js";
import { EdgeCollector } from "../edge-collector.js";
import type { EdgeList } from "../../core/edges.js";
import { atLine, fileError, invalid, quote } from "../../files/file-error.js";
import type { LoadOptions } from "../load-options.js";
import { NodeIndex, sortIfNumbered } from "../node-index.js";
import type { StoredData } from "../stored-data.js";
import { filledWidth } from "../text/cells.js";
import { Table } from "../text/table.js";
import { findEdgeColumns, WIDEST_BARE_LIST } from "./edge-columns.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";
import { joinNodeFile } from "./node-files.js";

const EDGE_FILE = /edge|links/i;
const NODE_FILE = /node|vertices|vertex/i;
const ATTRIBUTE_FILE = /feat|label|attr/i;
const IDS_AT_ONCE = 512;
const WEIGHT_IN_DICT = /['"]weight['"]\s*:\s*(?:np\.\w+\()?([^,})]+)/;

/** A table whose header or file name says that it lists edges. */
export const edgeTable: Format = {
  name: "edge-list",
  description: "a table with source and target columns, perhaps beside a table of nodes",
  claim(folder, file) {
    const table = folder.table(file);
    if (!table) return undefined;
    const namedSo = EDGE_FILE.test(file) && !ATTRIBUTE_FILE.test(file) && !folder.chosen;
    return namedSo || findEdgeEnds(table.names) ? file : undefined;
  },
  read: readWithNodeTable,
};

/** Almost any text has two words on a line, so this is tried after every other format. */
export const bareEdgeList: Format = {
  name: "edge-list",
  description: "an edge list, with two node ids on each line",
  claim(folder, file) {
    if (folder.chosen) return folder.syntax(file) === "table" ? file : undefined;
    const table = folder.table(file);
    if (!table || isNodeTable(folder, file) || ATTRIBUTE_FILE.test(file)) return undefined;
    const narrow = table.hasHeader || table.names.length <= WIDEST_BARE_LIST;
    return narrow && table.sample.every(({ cells }) => filledWidth(cells) > 1) ? file : undefined;
  },
  read: readWithNodeTable,
};

function isNodeTable(folder: Folder, file: string): boolean {
  const table = folder.table(file);
  if (!table) return NODE_FILE.test(file) && folder.syntax(file) === "table";
  if (findEdgeEnds(table.names)) return false;
  return NODE_FILE.test(file) || findKnown(table.names, ID_NAMES) >= 0;
}

function readWithNodeTable(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const stored = readEdgeList(folder.pathOf(file), stemOf(file), options);
  if (options.nodes !== undefined) return stored;
  if (folder.chosen) {
    const sibling = file.replace(/edge/i, (word) => (word[0] === "E" ? "Node" : "node"));
    if (sibling === file || !folder.files.includes(sibling)) return stored;
    const hint = `${sibling} was not read. Pass the folder, or give it with --nodes.`;
    return { ...stored, notes: [...stored.notes, hint] };
  }

  const tables = folder.candidates.filter((other) => other !== file && isNodeTable(folder, other));
  const namedSo = tables.filter((other) => NODE_FILE.test(other));
  const [nodeFile, ...others] = namedSo.length > 0 ? namedSo : tables;
  if (others.length > 0) {
    const cause = `it holds several tables of nodes (${[nodeFile, ...others].join(", ")})`;
    throw fileError(folder.path, cause, "Say which is which with --nodes, --features or --labels");
  }
  if (nodeFile === undefined) return stored;
  folder.markRead(nodeFile);
  const joined = joinNodeFile(stored, folder.pathOf(nodeFile), "nodes", options);
  return { ...joined, name: folder.name, format: "node-edge-tables" };
}

export function readEdgeList(path: string, name: string, options: LoadOptions): StoredData {
  const notes: string[] = [];
  const table = Table.open(path, options, notes);
  const { source, target, weight } = findEdgeColumns(table, options, notes);
  const index = new NodeIndex(path);
  let currentLine = 0;
  const place = () => atLine(path, currentLine);
  const checked = (id: string) => {
    if (id === "") throw invalid(place(), "one end of the edge is missing");
    if (id[0] === "#" && isSpreadsheetError(id)) {
      throw invalid(place(), `${quote(id)} is a spreadsheet's error, not a node id`);
    }
    return id;
  };

  const collector = new EdgeCollector(table.numbers, place);
  let waiting: string[] = [];
  const numberEnds = () => {
    const ends = index.addAll(waiting);
    for (let k = 0; k < ends.length; k += 2) collector.addEnds(ends[k], ends[k + 1]);
    waiting = [];
  };
  table.forEachRow((cells, line) => {
    currentLine = line;
    if (waiting.push(checked(cells[source]), checked(cells[target])) === IDS_AT_ONCE) numberEnds();
    collector.addWeight(weight < 0 ? "" : weightIn(cells[weight]));
  });
  numberEnds();
  const edges = collector.build(notes);
  if (!table.hasHeader && options.header === undefined) checkFirstRow(table, edges);
  const nodeIds = sortIfNumbered(index.ids, [edges.source, edges.target]);
  const nodes = nodeIds.length;
  return {
    name,
    format: "edge-list",
    nodes,
    nodeIds,
    nodesFromEdges: true,
    edges,
    splits: [],
    notes,
  };
}

/** networkx's write_edgelist gives `a b {'weight': 2}`. */
const weightIn = (cell: string) =>
  cell[0] === "{" ? (WEIGHT_IN_DICT.exec(cell)?.[1].trim() ?? "") : cell;

/** Words that no other edge mentions are as likely to be names of columns as ids of nodes. */
function checkFirstRow({ path, sample }: Table, { source, target }: EdgeList): void {
  const [{ cells, line }] = sample;
  if (source.length === 1 || cells.some((cell) => isNumber(cell) || cell[0] === "{")) return;
  const recurs = (node: number) => source.includes(node, 1) || target.includes(node, 1);
  if (recurs(source[0]) || recurs(target[0])) return;
  throw fileError(
    atLine(path, line),
    `${quote(cells.join(", "))} could be a header or an edge`,
    "Say which with --header yes or --header no",
  );
}
