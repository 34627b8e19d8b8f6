// A node and its neighbours on each line: networkx's adjacency lists, and Cytoscape's SIF.
import { NumberList } from "../../core/number-list.js";
import { invalid } from "../../files/file-error.js";
import { isNumber } from "../columns/numbers.js";
import { EdgeCollector } from "../edge-collector.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";
import { mergeSpellings } from "../id-spellings.js";
import { NodeIndex } from "../node-index.js";
import type { Remarks } from "../remarks.js";
import type { StoredData } from "../stored-data.js";
import { filledWidth } from "../text/cells.js";
import { type Grid, shareValues, valuesOf } from "../text/overlap.js";
import { Table } from "../text/table.js";
import { WIDEST_BARE_LIST } from "./ends.js";
import { CLEAR, LIKELY, reasonsFor, type Sign, signIf, weightOf } from "./evidence.js";
import { typeNames } from "./id-spaces.js";
import { leavesLayoutOpen, weightIn } from "./layouts.js";
import { numberNodes, typesBySide } from "./number-nodes.js";
import { isTimeNumber } from "./times.js";

/** SIF has a relation after the node. A multiline list has a count, and then a line for each. */
type Style = "plain" | "sif" | "multiline";

const NETWORKX_BANNER = /^# GMT \w{3} \w{3} /;
const NEARLY_ALL = 0.9;
const SOME = 0.3;

export const adjacencyList: Format = {
  name: "adjacency-list",
  description: "an adjacency list, with a node and its neighbours on each line",
  claim(folder, file) {
    const table = folder.table(file);
    if (!table || !leavesLayoutOpen(folder.options)) return undefined;
    const weight = weightOf(signsOfList(folder, file));
    return weight >= (holdsHistories(table) ? CLEAR : LIKELY) ? file : undefined;
  },
  read: readAdjacencyList,
};

/** Lines of whole numbers and of many lengths, each starting with a new one, as a log may have. */
export function holdsHistories({ hasHeader, names, sample }: Table): boolean {
  if (hasHeader || names.length <= WIDEST_BARE_LIST) return false;
  const rows = sample.map(({ cells }) => cells.slice(0, filledWidth(cells)));
  return (
    rows.some((cells) => cells.length < names.length) &&
    new Set(rows.map((cells) => cells[0])).size === rows.length &&
    rows.every((cells) => cells.every((cell) => /^\d+$/.test(cell)))
  );
}

/** Without the colon or the arrow after the node, and without the commas of `a: b, c`. */
function idsIn(cells: readonly string[]): string[] {
  const [node, ...others] = cells;
  const [, head = node, first = ""] = /^([^:]+):(?: (.*))?$/.exec(node) ?? [];
  const rest = /^(?::|->)$/.test(others[0] ?? "") ? others.slice(1) : others;
  const isMarked = head !== node || rest !== others;
  const ids = [first, ...rest].map((id) => (isMarked ? id.replace(/,$/, "") : id));
  return [head, ...ids.filter((id) => id !== "")];
}

/** A first row is a header only if its words are no nodes. */
function skipsFirstRow({ headerOrigin, sample, names }: Table): boolean {
  if (headerOrigin !== "row" && headerOrigin !== "guess") return false;
  const isNode = (name: string) => sample.some(({ cells }) => cells.includes(name));
  return names[0] === "" || !names.some((name) => isNumber(name) || isNode(name));
}

const rowsOf = (table: Table): string[][] =>
  (skipsFirstRow(table) ? table.sample : table.head).map(({ cells }) => idsIn(cells));

function styleOf(rows: Grid, file: string): Style {
  if (/\.sif(?:\.gz)?$/i.test(file)) return "sif";
  const counted = rows.findIndex(([, count]) => count !== "0");
  if (/^\d+$/.test(rows[counted]?.[1]) && rows[counted + 1]?.[1]?.[0] === "{") return "multiline";
  const linked = rows.filter((cells) => cells.length > 1);
  const relations = valuesOf(linked, 1);
  const areRelations =
    2 * relations.size <= linked.length &&
    ![...relations].some(isNumber) &&
    linked.every((cells) => cells.length > 2) &&
    !shareValues(rows, 0, 1) &&
    !shareValues(rows, 1, 2);
  const goesOn = rows.some((cells) => cells.length === 1) || shareValues(rows, 0, 3);
  return areRelations && shareValues(rows, 0, 2) && goesOn && isRagged(rows) ? "sif" : "plain";
}

const isRagged = (rows: Grid) => rows.some((cells) => cells.length !== rows[0].length);

const repeats = (ids: readonly string[]) => new Set(ids).size < ids.length;

export function signsOfList(folder: Folder, file: string): Sign[] {
  const table = folder.table(file)!;
  const rows = rowsOf(table);
  const isNamedSo = /\.adjlist(?:\.gz)?$/i.test(file) || styleOf(rows, file) !== "plain";
  if (isNamedSo || table.preamble.some((comment) => NETWORKX_BANNER.test(comment))) {
    return [{ weight: CLEAR, says: "its name or its layout says so" }];
  }

  const widths = new Set(rows.map((cells) => cells.length));
  const widest = Math.max(...widths);
  const areNumbers = rows.every((cells) => cells.every(isNumber));
  const isMarked = table.head.every(
    ({ cells }) => /^[^:]+:(?: |$)/.test(cells[0]) || cells[1] === ":",
  );
  // Two ends and a weight, which some rows may lack, look the same.
  const hasLoners = widest > 1 && table.head.slice(2).some(({ cells }) => cells.length === 1);
  const couldBeEdges = !isMarked && !hasLoners && widest < (areNumbers ? 4 : 3);
  const hasTimes = rows[0].some(isTimeNumber) && !isTimeNumber(rows[0][0]);
  const hasValues = hasTimes || rows.some((cells) => repeats(cells.slice(1)));
  const hasColumns = table.source.names ?? (skipsFirstRow(table) && widths.size === 1);
  if (couldBeEdges || hasValues || hasColumns || repeats(rows.map(([node]) => node))) return [];
  // A log that numbers its users and its items as they first appear starts so.
  if (rows[0][0] === rows[0][1] && !table.sampleIsWhole) return [];

  const whole = folder.wholeTable(file);
  const byNeighbours = whole ? signsOfNeighbours(whole) : [];
  if (weightOf(byNeighbours) <= 0 && !isMarked) return [];
  return [
    ...signIf(widths.size > 1, 1.5, "its lines have many lengths"),
    ...signIf(
      widths.size === 1 && (!areNumbers || widest > WIDEST_BARE_LIST),
      1,
      "each line starts with a new node",
    ),
    ...signIf(isMarked, 1, "a colon follows each node"),
    ...byNeighbours,
  ];
}

/** Neighbours have lines of their own, which the items of a log and the values of edges do not. */
function signsOfNeighbours(table: Table): Sign[] {
  const index = new NodeIndex(table.path);
  const [heads, neighbours] = [new Set<number>(), new Set<number>()];
  const [second, third] = [new Set<number>(), new Set<number>()];
  let [loops, backward, isRepeated] = [0, 0, false];
  forEachList(table, ([id, ...others]) => {
    const node = index.add(id);
    if (heads.has(node)) isRepeated = true;
    others.forEach((other, at) => {
      const neighbour = index.add(other);
      if (neighbour === node) loops++;
      if (heads.has(neighbour)) backward++;
      neighbours.add(neighbour);
      [second, third][at]?.add(neighbour);
    });
    heads.add(node);
    return !isRepeated;
  });
  const countHeads = (nodes: Set<number>) => [...nodes].filter((node) => heads.has(node)).length;
  const listed = countHeads(neighbours);
  if (isRepeated || [second, third].some((nodes) => countHeads(nodes) < SOME * nodes.size))
    return [];
  const areAllListed = listed >= NEARLY_ALL * neighbours.size && 2 * listed >= heads.size;
  return [
    { weight: areAllListed ? 2 : 0.5, says: "the ids later in a line have lines of their own" },
    ...signIf(backward === 0 && listed > 1, 2, "no edge is listed from both its ends"),
    ...signIf(loops > 0, -1.25, "some nodes list themselves"),
  ];
}

function forEachList(table: Table, visit: (ids: string[], line: number) => boolean | void): void {
  const firstLine = skipsFirstRow(table) ? table.sample[0].line : 0;
  table.source.forEach((cells, line) => line < firstLine || visit(idsIn(cells), line));
}

function readAdjacencyList(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const path = folder.pathOf(file);
  const remarks: Remarks = { notes: [], warnings: [] };
  const table = Table.open(path, options, remarks.notes);
  const style = styleOf(rowsOf(table), file);
  const [index, relations] = [new NodeIndex(path), new NodeIndex(path)];
  const relationOf = new NumberList(Int32Array);
  let [currentLine, node, awaited] = [0, 0, 0];
  const place = () => table.placeOf(currentLine);
  const collector = new EdgeCollector(table.numbers, place);
  forEachList(table, ([id, ...others], line) => {
    currentLine = line;
    if (awaited > 0) {
      awaited--;
      return collector.add(node, index.add(id), weightIn(others[0] ?? ""));
    }
    node = index.add(id);
    if (style === "multiline") return void (awaited = Number(others[0]));
    if (style === "sif" && others.length === 1)
      throw invalid(place(), "its relation has no target");
    const relation = style === "sif" && others.length > 0 ? relations.add(others.shift()!) : -1;
    for (const other of others) {
      collector.add(node, index.add(other));
      if (relation >= 0) relationOf.push(relation);
    }
  });
  if (awaited !== 0) throw invalid(place(), "fewer neighbours follow than the node's line counts");

  const taken = `Each line of ${path} was read as a node and its neighbours`;
  const signs = options.format ? undefined : signsOfList(folder, file);
  if (!signs || weightOf(signs) >= CLEAR) remarks.notes.push(`${taken}.`);
  else {
    const wayOut = "Give --format adjacency-list if that is right, or else --format edge-list";
    remarks.warnings.push(`${taken}, only since ${reasonsFor(signs)}. ${wayOut}.`);
  }
  const edges = collector.build(remarks.notes);
  const ids = mergeSpellings(path, index.ids, [edges.source, edges.target], remarks);
  const types = options.bipartite ? typesBySide(typeNames(["", ""], [])) : undefined;
  const hasRelations = relations.size > 1 && options.relationColumn === undefined;
  return {
    name: stemOf(file),
    format: "adjacency-list",
    ...numberNodes({ ids, edges }, types),
    edges,
    edgeTypes: hasRelations ? { names: relations.ids, of: relationOf.view() } : undefined,
    splits: [],
    ...remarks,
  };
}
