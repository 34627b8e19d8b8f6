// A row and a column for each node, with or without their ids along the sides.
import { countingIds } from "../../core/dataset.js";
import { fileError, invalid, quote } from "../../files/file-error.js";
import { isMissing, isNumber } from "../columns/numbers.js";
import { EdgeCollector } from "../edge-collector.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";
import { wholeNumberIn } from "../id-spellings.js";
import { NO_COLUMN } from "../load-options.js";
import { NodeIndex } from "../node-index.js";
import type { Remarks } from "../remarks.js";
import type { StoredData } from "../stored-data.js";
import { filledWidth } from "../text/cells.js";
import type { Row } from "../text/row-source.js";
import { Table } from "../text/table.js";
import { WIDEST_BARE_LIST } from "./ends.js";
import { CLEAR, LIKELY, reasonsFor, type Sign, signIf, weightOf } from "./evidence.js";
import { leavesLayoutOpen } from "./layouts.js";

/** Where the ids are, if anywhere. */
interface Frame {
  readonly columnIds?: readonly string[];
  readonly hasRowIds: boolean;
  readonly columns: number;
  /** The first rows below any ids. */
  readonly rows: readonly Row[];
}

const SMALLEST = 3;
/** Enough of a large matrix to show its diagonal and its symmetry. */
const ROWS_TO_TRY = 40;
const TRUTH_VALUES = new Map([
  ["true", "1"],
  ["false", "0"],
]);

export const adjacencyMatrix: Format = {
  name: "adjacency-matrix",
  description: "an adjacency matrix, with or without ids",
  claim: (folder, file) =>
    leavesLayoutOpen(folder.options) && weightOf(bestFrame(folder, file)?.signs ?? []) >= LIKELY
      ? file
      : undefined,
  read: readMatrix,
};

const plain = (id: string) => wholeNumberIn(id) ?? id;

function entryIn(cell = ""): string {
  if (cell === "0" || isMissing(cell)) return "0";
  return TRUTH_VALUES.get(cell.toLowerCase()) ?? plain(cell);
}

/** With ids on both sides, above, to the left, and nowhere. */
function framesOf(table: Table): Frame[] {
  const { hasHeader, names, sample, headerOrigin, head } = table;
  const headerRow = head.findLast(({ line }) => line < sample[0].line);
  const top = hasHeader ? names : sample[0].cells;
  const below = hasHeader ? sample : sample.slice(1);
  // A first row of numbers may have been taken for a header, and be none.
  const isRow = headerOrigin === "row" && names.every(isNumber);
  const rows = isRow ? [{ cells: [...names], line: headerRow!.line }, ...sample] : sample;
  const width = Math.max(...rows.map(({ cells }) => filledWidth(cells)), filledWidth(top));
  const ids = top.slice(0, width).map(plain);
  const bare = [true, false].map((hasRowIds) => ({ hasRowIds, columns: width - +hasRowIds, rows }));
  return [
    { columnIds: ids.slice(1), hasRowIds: true, columns: width - 1, rows: below },
    { columnIds: ids, hasRowIds: false, columns: width, rows: below },
    ...(hasHeader && !isRow && headerOrigin !== "comment" ? [] : bare),
  ].filter(isPossible);
}

function isPossible({ columnIds, hasRowIds, columns, rows }: Frame): boolean {
  const first = rows.slice(0, ROWS_TO_TRY).map(({ cells }) => cells);
  if (columnIds && new Set(columnIds).size < columns) return false;
  if (hasRowIds && new Set(rows.map(({ cells }) => cells[0])).size < rows.length) return false;
  return first.every((cells) => cells.slice(+hasRowIds).every((cell) => isNumber(entryIn(cell))));
}

function signsOfMatrix({ columnIds, hasRowIds, columns, rows }: Frame, table: Table): Sign[] {
  const isNarrow = columns + +hasRowIds <= WIDEST_BARE_LIST && !(columnIds && table.hasHeader);
  if (columns < SMALLEST || rows.length > columns) return [];
  if (table.sampleIsWhole && rows.length < columns) return [];
  // Lines of many lengths are lists, unless they make a triangle.
  const isFull = ({ cells }: Row, row: number) =>
    cells.length >= columns || cells.length - +hasRowIds === row + 1;
  if (!rows.every(isFull)) return [];
  if (columnIds && hasRowIds) {
    const known = new Set(columnIds);
    // A number in the corner may as well be the first node of a list.
    const hasCorner = table.hasHeader || !isNumber(table.sample[0].cells[0]);
    const hasNoLoops = rows.every(({ cells }, row) => entryIn(cells[row + 1]) === "0");
    const areAlike =
      !isNarrow &&
      (hasCorner || hasNoLoops) &&
      rows.every(({ cells }) => known.has(plain(cells[0])));
    return signIf(areAlike, 2 * CLEAR, "its rows and its columns have the same ids");
  }

  const entries = rows
    .slice(0, ROWS_TO_TRY)
    .map(({ cells }) => cells.slice(+hasRowIds).map(entryIn));
  const all = entries.flat();
  const isDiagonal = (value: string) => entries.every((cells, row) => cells[row] === value);
  const isSymmetric = entries.every((cells, row) =>
    entries.every((other, at) => cells[at] === other[row]),
  );
  return [
    { weight: isNarrow ? -0.5 : 1, says: "it is square" },
    ...signIf(isDiagonal("0") || isDiagonal("1"), 1.5, "its diagonal is constant"),
    ...signIf(isSymmetric, 1.5, "it is symmetric"),
    ...signIf(
      all.every((entry) => entry === "0" || entry === "1"),
      1,
      "it holds only 0 and 1",
    ),
    ...signIf(
      2 * all.filter((entry) => entry === "0").length > all.length,
      1,
      "it is mostly zeros",
    ),
  ];
}

function bestFrame(folder: Folder, file: string): { frame: Frame; signs: Sign[] } | undefined {
  const table = folder.table(file);
  if (!table || table.head.length > table.names.length + 2 + ROWS_TO_TRY) return undefined;
  const weighed = framesOf(table).map((frame) => ({ frame, signs: signsOfMatrix(frame, table) }));
  const isSquare = ({ columns, rows }: Frame) =>
    table.sampleIsWhole || countRows(folder.wholeTable(file), rows[0].line, columns) === columns;
  return weighed
    .sort((a, b) => weightOf(b.signs) - weightOf(a.signs))
    .find(
      ({ frame, signs }) => weightOf(signs) >= LIKELY && frame.rows.length > 0 && isSquare(frame),
    );
}

/** Stops as soon as there are more than `most`. */
function countRows(table: Table | undefined, firstLine: number, most: number): number {
  let count = 0;
  table?.source.forEach((_, line) => line < firstLine || ++count <= most);
  return count;
}

/** For a matrix that only an option calls one, such as a rectangular one. */
function evidentFrame(table: Table): Frame {
  const { hasHeader, sample, names } = table;
  const hasRowIds = names[0] === "" || sample.some(({ cells }) => !isNumber(entryIn(cells[0])));
  const columnIds = hasHeader ? names.slice(+hasRowIds).map(plain) : undefined;
  return { columnIds, hasRowIds, columns: names.length - +hasRowIds, rows: sample };
}

function readMatrix(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const path = folder.pathOf(file);
  const remarks: Remarks = { notes: [], warnings: [] };
  const table = Table.open(path, options, remarks.notes);
  const best = bestFrame(folder, file);
  const frame = best?.frame ?? evidentFrame(table);
  const { rowIds, edges } = readEntries(table, frame, options.weightColumn === NO_COLUMN, remarks);

  const taken = `${path} was read as an adjacency matrix`;
  if (options.format || !best || weightOf(best.signs) >= CLEAR) remarks.notes.push(`${taken}.`);
  else {
    const wayOut = "Give --format adjacency-matrix if that is right, or else --format edge-list";
    remarks.warnings.push(`${taken}, only since ${reasonsFor(best.signs)}. ${wayOut}.`);
  }
  const stored = { name: stemOf(file), format: "adjacency-matrix", edges, splits: [], ...remarks };
  const columnIds = frame.columnIds ?? (options.bipartite ? countingIds(frame.columns) : rowIds);
  const columns = new NodeIndex(path, columnIds);
  const nodeOfRow = rowIds.map((id, row) => (frame.hasRowIds ? columns.find(id) : row));
  const isSquare = rowIds.length === frame.columns && !nodeOfRow.includes(-1);
  if (options.bipartite ?? !isSquare) {
    const nodeIds = [...rowIds, ...(frame.columnIds ?? countingIds(frame.columns))];
    edges.target.forEach((column, edge) => (edges.target[edge] = rowIds.length + column));
    const of = new Int32Array(nodeIds.length).fill(1, rowIds.length);
    return { ...stored, nodes: of.length, nodeIds, nodeTypes: { names: ["row", "column"], of } };
  }
  if (!isSquare) {
    throw fileError(path, "its rows and its columns are not the same nodes", "Give --bipartite");
  }
  edges.source.forEach((row, edge) => (edges.source[edge] = nodeOfRow[row]));
  const hasIds = frame.columnIds ?? frame.hasRowIds;
  return { ...stored, nodes: frame.columns, nodeIds: hasIds ? columns.ids : undefined };
}

function readEntries(table: Table, frame: Frame, isUnweighted: boolean, { notes }: Remarks) {
  const { hasRowIds, columns, rows } = frame;
  const index = new NodeIndex(table.path);
  let currentLine = 0;
  const place = () => table.placeOf(currentLine);
  const collector = new EdgeCollector(table.numbers, place);
  const first = table.head.find(({ line }) => line === rows[0].line)!;
  const margin = first.cells.length - rows[0].cells.length;
  table.source.forEach((stored, line) => {
    if (line < first.line) return;
    currentLine = line;
    const [cells, row] = [stored.slice(margin), index.size];
    const id = hasRowIds ? plain(cells.shift()!) : String(row);
    if (index.add(id) < row) throw invalid(place(), `the row ${quote(id)} is listed twice`);
    if (filledWidth(cells) > columns) throw invalid(place(), `it has over ${columns} entries`);
    cells.forEach((cell, column) => {
      const entry = entryIn(cell);
      if (entry === "0" || table.numbers.parse(entry, place) === 0) return;
      collector.add(row, column, isUnweighted ? "" : entry);
    });
  });
  return { rowIds: index.ids, edges: collector.build(notes) };
}
