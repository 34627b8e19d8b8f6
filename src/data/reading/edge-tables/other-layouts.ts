// Tables that become a table of edges once their rows are turned, split or sorted.
import { findNamedEnds } from "../columns/name-words.js";
import { isMissing } from "../columns/numbers.js";
import { findKnown, ID_NAMES } from "../columns/roles.js";
import { joinRows } from "../formats/join-rows.js";
import { wholeNumberIn } from "../id-spellings.js";
import type { LoadOptions } from "../load-options.js";
import type { StoredData } from "../stored-data.js";
import type { RowSource, RowVisitor } from "../text/row-source.js";
import { Table } from "../text/table.js";
import { WIDEST_BARE_LIST } from "./ends.js";
import { readEdges } from "./read-edges.js";

/** Cytoscape names each edge after its ends and its relation. */
const CYTOSCAPE_EDGE = /^(.+?) \(([^()]*)\) (.+)$/;
const CYTOSCAPE_COLUMN = /^(?:SUID|selected|(?:shared )?(?:name|interaction))$/;

/** The table itself, unless its edges are laid out in another way than as two cells of a row. */
export function asRowsOfEdges(table: Table, options: LoadOptions, notes: string[]): Table {
  const hasEnds = options.sourceColumn !== undefined || findNamedEnds(table.names);
  const source = hasEnds ? undefined : (turned(table, notes) ?? splitEdgeNames(table, notes));
  return source ? new Table(source, options, notes) : table;
}

/** An edge_index that was saved as text has the sources on one line and the targets on the next. */
function turned({ head, path }: Table, notes: string[]): RowSource | undefined {
  const [sources, targets] = head.map(({ cells }) => cells);
  if (head.length !== 2 || sources.length <= WIDEST_BARE_LIST) return undefined;
  const ids = [...sources, ...targets].map(wholeNumberIn);
  const areIds = ids.every((id) => Number(id) >= 0) && ids.some((id) => Number(id) > 1);
  if (sources.length !== targets.length || !areIds) return undefined;
  notes.push(`The two rows of ${path} were read as the sources and the targets of the edges.`);
  const forEach = (visit: RowVisitor) =>
    void sources.every((source, at) => visit([source, targets[at]], at + 1) !== false);
  const placeOf = (column: number) => `${path}, column ${column}`;
  return { path, names: ["source", "target"], forEach, placeOf };
}

function splitEdgeNames(table: Table, notes: string[]): RowSource | undefined {
  const { path, names, sample } = table;
  const named = names.findIndex((name) => name === "name" || name === "shared name");
  const isExport = names.includes("interaction") || names.includes("shared interaction");
  if (!isExport || !sample.every(({ cells }) => CYTOSCAPE_EDGE.test(cells[named] ?? ""))) {
    return undefined;
  }
  notes.push(
    `The ends of the edges in ${path} were taken from the names that Cytoscape gave them.`,
  );
  const own = (cells: readonly string[]) =>
    cells.filter((_, at) => !CYTOSCAPE_COLUMN.test(names[at]));
  return {
    path,
    names: ["source", "relation", "target", ...own(names)],
    placeOf: (line) => table.placeOf(line),
    forEach: (visit) =>
      table.scan((cells, line) => {
        const [, ...triple] = CYTOSCAPE_EDGE.exec(cells[named] ?? "") ?? ["", "", "", ""];
        return visit([...triple, ...own(cells)], line);
      }),
  };
}

/** As Neo4j exports a whole graph: rows with an id for the nodes, then rows with two ends. */
export function readNodesAndEdges(
  table: Table,
  name: string,
  options: LoadOptions,
  notes: string[],
): StoredData | undefined {
  const [ends, id] = [findNamedEnds(table.names), findKnown(table.names, ID_NAMES)];
  if (!ends || id < 0) return undefined;
  const isNode = (cells: readonly string[]) => cells[id] && ends.every((end) => !cells[end]);
  if (!isNode(table.sample[0].cells)) return undefined;

  const graph = readEdges(
    table.where((cells) => !isNode(cells)),
    name,
    { ...options, bipartite: false },
    notes,
  );
  const all = table.where((cells) => Boolean(isNode(cells))).columns();
  const columns = all.filter(({ cells }, at) => at !== id && !cells.every(isMissing));
  const ofNodes = new Set([all[id], ...columns].map((column) => column.name));
  const columnRoles = graph.columnRoles?.filter(
    ({ column, role }) => role !== "unused" || !ofNodes.has(column),
  );
  const kept = notes.filter((note) => !note.startsWith(`Columns of ${table.path}`));
  const rows = { path: table.path, ids: all[id].cells, columns, placeOf: all[id].placeOf };
  return joinRows({ ...graph, columnRoles, notes: kept }, rows, { setsOrder: true });
}
