// Reads a file that describes nodes, and joins it to a graph of any format.
import type { Column } from "../columns/column.js";
import { isNumber } from "../columns/numbers.js";
import {
  findAsked,
  findKnown,
  ID_NAMES,
  isRowNumberName,
  LABEL_NAMES,
  requireAsked,
} from "../columns/roles.js";
import { countingIds } from "../../core/dataset.js";
import { isFolder } from "../../files/disk.js";
import { fileError, invalid, quote, quoteAll } from "../../files/file-error.js";
import { unguardedIds } from "../../results/formula-guard.js";
import { spelledAs } from "../id-spellings.js";
import { guessesAsRelease1, type LoadOptions, NO_COLUMN } from "../load-options.js";
import { numberedAs, readNodeArray } from "../matrices/node-arrays.js";
import { NodeIndex } from "../node-index.js";
import type { StoredData } from "../stored-data.js";
import { Table } from "../text/table.js";
import { joinRows, type NodeRows } from "./join-rows.js";

export type NodeFileRole = "nodes" | "features" | "labels";

export function joinNodeFile(
  stored: StoredData,
  path: string,
  role: NodeFileRole,
  options: LoadOptions,
): StoredData {
  if (isFolder(path)) throw fileError(path, "it is a folder", `Give --${role} a file`);
  const notes = [...stored.notes];
  const array = readNodeArray(stored, path, role, options, notes);
  const rows: NodeRows = array
    ? { ...array, path, ids: array.ids ?? idsByPosition(stored, path, array.rows) }
    : readTable(stored, path, role, options, notes);
  const numbered = numberedAs({ ...stored, notes }, path, rows.ids);
  return joinRows(numbered, rows, { setsOrder: role !== "labels" });
}

function readTable(
  stored: StoredData,
  path: string,
  role: NodeFileRole,
  options: LoadOptions,
  notes: string[],
): NodeRows {
  const known = new NodeIndex(path, stored.nodeIds ?? countingIds(stored.nodes));
  const isHeader = (cells: readonly string[]) =>
    cells.length === 1 && role !== "nodes"
      ? findKnown(cells, LABEL_NAMES) === 0 || cells[0] === options.labelColumn
      : !isNumber(cells[0]) && cells.every((cell) => isNumber(cell) || known.find(cell) < 0);
  // These three describe the main file, and another file may well differ.
  const layout = {
    ...options,
    role,
    header: undefined,
    skipLines: undefined,
    delimiter: undefined,
  };
  const table = Table.open(path, layout, notes, isHeader);
  const all = table.columns();

  const ids = findIdColumn(path, all, known, role, options);
  if (ids)
    notes.push(`The rows of ${path} were matched to nodes by the column ${quote(ids.name)}.`);
  else
    notes.push(`${path} has no column of ids, so its rows were taken in the order of the nodes.`);
  const others = all.filter((column) => column !== ids);
  const columns = role === "labels" ? [labelColumnOf(table, others, options)] : others;
  const stated = ids && unguardedIds(ids.cells, (id) => known.find(id) >= 0);
  const respelled = stated && (guessesAsRelease1(options) ? stated : spelledAs(known, stated));
  const rowIds = respelled ?? idsByPosition(stored, path, all[0].cells.length);
  return { path, ids: rowIds, columns, placeOf: all[0].placeOf };
}

function findIdColumn(
  path: string,
  columns: readonly Column[],
  known: NodeIndex,
  role: NodeFileRole,
  { idColumn }: LoadOptions,
): Column | undefined {
  const names = columns.map((column) => column.name);
  if (idColumn !== undefined && (role === "nodes" || findAsked(names, idColumn) >= 0)) {
    return columns[requireAsked(path, names, "idColumn", idColumn)];
  }
  if (columns.length === 1) return role === "nodes" ? columns[0] : undefined;

  const named = ID_NAMES.map((key) => findKnown(names, [key])).filter((position) => position >= 0);
  // Without a name, a column of few values is more likely a feature than ids.
  const leading = (isRowNumberName(names[0]) ? [1, 0] : [0]).filter((position) => {
    const { cells } = columns[position];
    const distinct = new Set(cells).size;
    if (distinct === cells.length) return true;
    return position === 0 && (role === "nodes" || !cells.every(isNumber));
  });
  const candidates = [...named, ...leading].map((position) => columns[position]);
  const matches = candidates.map(({ cells }) => {
    const ids = named.length > 0 || role === "nodes" ? spelledAs(known, cells) : cells;
    return ids.filter((id) => known.find(id) >= 0).length;
  });
  const best = Math.max(0, ...matches);
  if (best > 0) return candidates[matches.findIndex((count) => 2 * count > best)];
  return role === "nodes" || named.length > 0 ? (candidates[0] ?? columns[0]) : undefined;
}

function labelColumnOf(table: Table, columns: readonly Column[], options: LoadOptions): Column {
  const { labelColumn = NO_COLUMN } = options;
  const candidates = columns.filter(({ name }) => !isRowNumberName(name));
  const names = candidates.map((column) => column.name);
  let position = names.length === 1 ? 0 : findKnown(names, LABEL_NAMES);
  if (labelColumn !== NO_COLUMN) {
    const asked = requireAsked(table.path, table.names, "labelColumn", labelColumn);
    position = names.indexOf(table.names[asked]);
  }
  if (position < 0) {
    const cause = `it is unclear which of its columns (${quoteAll(table.names)}) holds the labels`;
    throw fileError(table.path, cause, "Name it with --label-column");
  }
  const name = isNumber(names[position]) ? "label" : names[position];
  return { ...candidates[position], name, role: "label" };
}

/** The ids for rows that have none. */
function idsByPosition(stored: StoredData, path: string, rows: number): readonly string[] {
  const ids = stored.nodeIds ?? countingIds(stored.nodes);
  if (!stored.nodesFromEdges) {
    if (rows === stored.nodes) return ids;
    throw invalid(path, `it has ${rows} rows and no ids, but the graph has ${stored.nodes} nodes`);
  }
  const strayFrom = (first: number) =>
    ids.find((id) => !/^(?:0|[1-9]\d*)$/.test(id) || +id < first || +id >= first + rows);
  const stray = strayFrom(0);
  if (stray === undefined) return countingIds(rows);
  if (strayFrom(1) === undefined) return countingIds(rows, 1);
  throw fileError(
    path,
    `it has no column of ids, and the node ${quote(stray)} is not the number of one of its ${rows} rows`,
    "Add the ids as a first column, or give the order of the nodes with --nodes",
  );
}
