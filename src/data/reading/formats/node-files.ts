// Reads a file that describes nodes, and joins it to a graph of any format.
import { countingIds } from "../../core/dataset.js";
import { isFolder } from "../../files/disk.js";
import { fileError, invalid, quote } from "../../files/file-error.js";
import { unguardedIds } from "../../results/formula-guard.js";
import type { Column } from "../columns/column.js";
import { findAsked, requireAsked } from "../columns/roles.js";
import { spelledAs } from "../id-spellings.js";
import { guessesAsRelease1, type LoadOptions, NO_COLUMN } from "../load-options.js";
import { numberedAs, readNodeArray } from "../matrices/node-arrays.js";
import { NodeIndex } from "../node-index.js";
import { startsWithNames } from "../node-tables/first-row.js";
import { findIdColumn, type NodeFileRole, type NodeTable } from "../node-tables/id-column.js";
import { labelColumnsOf, withListsOfLabels } from "../node-tables/label-file.js";
import { earlierIdColumn, startedWithNames } from "../node-tables/release-1.js";
import type { Remarks } from "../remarks.js";
import type { StoredData } from "../stored-data.js";
import { Table } from "../text/table.js";
import { joinRows, type NodeRows } from "./join-rows.js";

export function joinNodeFile(
  stored: StoredData,
  path: string,
  role: NodeFileRole,
  options: LoadOptions,
): StoredData {
  if (isFolder(path)) throw fileError(path, "it is a folder", `Give --${role} a file`);
  const remarks = { notes: [...stored.notes], warnings: [...(stored.warnings ?? [])] };
  const array = readNodeArray(stored, path, role, options, remarks.notes);
  const rows: NodeRows = array
    ? { ...array, path, ids: array.ids ?? requireOrder(stored, path, array.rows) }
    : readRows(stored, openTable(stored, path, role, options, remarks), options, remarks);
  const graph = { ...stored, ...remarks };
  const numbered = guessesAsRelease1(options) ? graph : numberedAs(graph, path, rows.ids);
  return joinRows(numbered, rows, { setsOrder: role !== "labels" });
}

function openTable(
  stored: StoredData,
  path: string,
  role: NodeFileRole,
  options: LoadOptions,
  { notes, warnings }: Remarks,
): NodeTable {
  const known = new NodeIndex(path, stored.nodeIds ?? countingIds(stored.nodes));
  // These three describe the main file, and another file may well differ.
  const layout = {
    ...options,
    role,
    header: undefined,
    skipLines: undefined,
    delimiter: undefined,
  };
  const opened = Table.open(path, layout, notes);
  const tableOf = (columns: readonly Column[], hasHeader: boolean): NodeTable => {
    const idsInOrder = idsByPosition(stored, columns[0].cells.length);
    return { path, role, columns, hasHeader, known, idsInOrder };
  };
  const table = tableOf(opened.columns(), opened.hasHeader);
  if (table.hasHeader) return table;
  const { columns } = table;
  if (role === "labels" && columns[0].cells.length === 1 && columns.length === known.size) {
    const cells = columns.map((column) => column.cells[0]);
    return tableOf([{ ...columns[0], cells, placeOf: () => path }], false);
  }
  const hasNames = guessesAsRelease1(options)
    ? startedWithNames(table, options.labelColumn)
    : startsWithNames(table, warnings);
  return hasNames ? tableOf(Table.open(path, layout, [], () => true).columns(), true) : table;
}

function chooseIds(table: NodeTable, options: LoadOptions, warnings: string[]): Column | undefined {
  const { path, role, columns } = table;
  const [{ idColumn }, names] = [options, columns.map(({ name }) => name)];
  const isListed = idColumn !== undefined && findAsked(names, idColumn) >= 0;
  if (idColumn === NO_COLUMN && !isListed) return undefined;
  if (idColumn !== undefined && (role === "nodes" || isListed)) {
    return columns[requireAsked(path, names, "idColumn", idColumn)];
  }
  return guessesAsRelease1(options) ? earlierIdColumn(table) : findIdColumn(table, warnings);
}

function readRows(
  stored: StoredData,
  table: NodeTable,
  options: LoadOptions,
  { notes, warnings }: Remarks,
): NodeRows {
  const { path, role, known, columns: all } = table;
  const idColumn = chooseIds(table, options, warnings);
  notes.push(
    idColumn
      ? `The rows of ${path} were matched to nodes by the column ${quote(idColumn.name)}.`
      : `${path} has no column of ids, so its rows were taken in the order of the nodes.`,
  );
  const others = all.filter((column) => column !== idColumn);
  const columns = role === "labels" ? labelColumnsOf(table, others, options) : others;
  const stated = idColumn?.cells;
  const respelled =
    !stated || guessesAsRelease1(options)
      ? stated
      : spelledAs(
          known,
          unguardedIds(stated, (id) => known.find(id) >= 0),
        );
  const ids = respelled ?? requireOrder(stored, path, all[0].cells.length);
  const isOneLabel = role === "labels" && columns.length === 1;
  const listed = isOneLabel ? withListsOfLabels(ids, columns[0], options) : undefined;
  return { path, ids, columns, placeOf: all[0].placeOf, ...listed };
}

const firstStray = (ids: readonly string[], first: number, rows: number): string | undefined =>
  ids.find((id) => !/^(?:0|[1-9]\d*)$/.test(id) || +id < first || +id >= first + rows);

/** The ids for rows that have none, if so many rows can be in the order of the nodes. */
function idsByPosition(stored: StoredData, rows: number): readonly string[] | undefined {
  const ids = stored.nodeIds ?? countingIds(stored.nodes);
  if (!stored.nodesFromEdges) return rows === stored.nodes ? ids : undefined;
  const first = [0, 1].find((from) => firstStray(ids, from, rows) === undefined);
  return first === undefined ? undefined : countingIds(rows, first);
}

function requireOrder(stored: StoredData, path: string, rows: number): readonly string[] {
  const ids = idsByPosition(stored, rows);
  if (ids) return ids;
  if (!stored.nodesFromEdges) {
    throw invalid(path, `it has ${rows} rows and no ids, but the graph has ${stored.nodes} nodes`);
  }
  const stray = firstStray(stored.nodeIds ?? countingIds(stored.nodes), 0, rows)!;
  throw fileError(
    path,
    `it has no column of ids, and the node ${quote(stray)} is not the number of one of its ${rows} rows`,
    "Add the ids as a first column, or give the order of the nodes with --nodes",
  );
}
