// A node and its neighbours on each line: networkx's adjacency lists, and Cytoscape's SIF.
import { NumberList } from "../../core/number-list.js";
import { invalid, quote } from "../../files/file-error.js";
import { isNumber } from "../columns/numbers.js";
import { EdgeCollector } from "../edge-collector.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";
import { mergeSpellings } from "../id-spellings.js";
import { NodeIndex } from "../node-index.js";
import type { Remarks } from "../remarks.js";
import type { StoredData } from "../stored-data.js";
import { filledWidth, WHITE_SPACE } from "../text/cells.js";
import { Table } from "../text/table.js";
import { WIDEST_BARE_LIST } from "./ends.js";
import { CLEAR, LIKELY, reasonsFor, type Sign, signIf, weightOf } from "./evidence.js";
import { typeNames } from "./id-spaces.js";
import { leavesLayoutOpen, weightIn } from "./layouts.js";
import { ListLines } from "./list-lines.js";
import { numberNodes, typesBySide } from "./number-nodes.js";
import { isTimeNumber } from "./times.js";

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

const repeats = (ids: readonly string[]) => new Set(ids).size < ids.length;

export function signsOfList(folder: Folder, file: string): Sign[] {
  const table = folder.table(file)!;
  const lines = new ListLines(table);
  const { sample: rows, hasColons: isMarked, isPacked } = lines;
  const isNamedSo = /\.adjlist(?:\.gz)?$/i.test(file) || lines.styleOf(file) !== "plain";
  if (isNamedSo || table.preamble.some((comment) => NETWORKX_BANNER.test(comment))) {
    return [{ weight: CLEAR, says: "its name or its layout says so" }];
  }

  const widths = new Set(rows.map((cells) => cells.length));
  const widest = Math.max(...widths);
  const areNumbers = rows.every((cells) => cells.every(isNumber));
  // Two ends and a weight, which some rows may lack, look the same.
  const hasLoners = widest > 1 && table.head.slice(2).some(({ cells }) => cells.length === 1);
  const couldBeEdges = !isMarked && !isPacked && !hasLoners && widest < (areNumbers ? 4 : 3);
  const hasTimes = rows[0].some(isTimeNumber) && !isTimeNumber(rows[0][0]);
  const hasValues = hasTimes || rows.some((cells) => repeats(cells.slice(1)));
  const hasColumns = !isPacked && (table.source.names ?? (lines.hasHeader && widths.size === 1));
  if (couldBeEdges || hasValues || hasColumns || repeats(rows.map(([node]) => node))) return [];
  // A log that numbers its users and its items as they first appear starts so.
  if (!isPacked && rows[0][0] === rows[0][1] && !table.sampleIsWhole) return [];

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
    ...signIf(isPacked, 1, "its second column holds lists of ids"),
    ...byNeighbours,
  ];
}

/** Neighbours have lines of their own, which the items of a log and the values of edges do not. */
function signsOfNeighbours(table: Table): Sign[] {
  const index = new NodeIndex(table.path);
  const [heads, neighbours] = [new Set<number>(), new Set<number>()];
  const [second, third] = [new Set<number>(), new Set<number>()];
  let [loops, backward, isRepeated] = [0, 0, false];
  new ListLines(table).forEach(([id, ...others]) => {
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

function readAdjacencyList(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const path = folder.pathOf(file);
  const remarks: Remarks = { notes: [], warnings: [] };
  const table = Table.open(path, options, remarks.notes);
  const lines = new ListLines(table);
  const style = lines.styleOf(file);
  const [index, relations] = [new NodeIndex(path), new NodeIndex(path)];
  const relationOf = new NumberList(Int32Array);
  let [currentLine, node, awaited] = [0, 0, 0];
  const place = () => table.placeOf(currentLine);
  const collector = new EdgeCollector(table.numbers, place);
  lines.forEach(([id, ...others], line) => {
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
  const joined =
    table.source.delimiter === WHITE_SPACE && index.ids.find((id) => id.includes("\u00a0"));
  if (joined) {
    const cause = `In ${path}, ${quote(joined)} was read as one id, since its space is a no-break one`;
    remarks.warnings.push(`${cause}. If it is two, put a plain space between them.`);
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
