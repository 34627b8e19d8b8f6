// From the records of nodes and edges to the graph that they describe.
import { invalid, quote, quoteAll } from "../../files/file-error.js";
import { type Column, noteLookalikes } from "../columns/column.js";
import { NumberReader } from "../columns/numbers.js";
import { requireAsked } from "../columns/roles.js";
import { EdgeCollector } from "../edge-collector.js";
import { guessesAsRelease1, NO_COLUMN } from "../load-options.js";
import { NodeIndex } from "../node-index.js";
import type { Remarks } from "../remarks.js";
import type { StoredData } from "../stored-data.js";
import { findEdgeRoles } from "./edge-roles.js";
import type { GraphRecords } from "./graph-records.js";

export interface RecordFile extends Pick<StoredData, "name" | "format" | "isUndirected"> {
  /** Attributes in the order that the file declares them, which the columns then follow. */
  readonly declared?: readonly string[];
  /** Where the ids of the records will not do: that of each node, and that of each of the ends. */
  readonly ids?: readonly string[];
  readonly endIds?: readonly string[];
  /** Attributes of the nodes that only name them. */
  readonly without?: readonly string[];
}

export function storedFromRecords(
  records: GraphRecords,
  file: RecordFile,
  remarks: Remarks,
): StoredData {
  const { place, options, tables } = records;
  const { name, format, isUndirected, declared = [], without = [] } = file;
  const { ids = records.ids, endIds = records.ends.ids } = file;
  const index = ids === records.ids ? records.index : new NodeIndex(place);
  for (let row = index.size; row < ids.length; row++) {
    if (index.add(ids[row]) === row) continue;
    throw invalid(tables.node.placeOf(row), `the node ${quote(ids[row])} is listed twice`);
  }
  const nodeOfEnd = new Int32Array(endIds.length).map((_, end) => index.add(endIds[end]));
  reportUnlisted(place, index.ids.slice(ids.length), ids.length && endIds.length, remarks);
  reportLeftOut(records, remarks.notes);

  const rank = new Map(
    [...new Set([...declared, ...tables.node.names])].map((key, at) => [key, at]),
  );
  const columns = tables.node
    .columns(new NumberReader(options.decimal))
    .filter((column) => !without.includes(column.name))
    .sort((a, b) => rank.get(a.name)! - rank.get(b.name)!);
  const nodes = { nodes: index.size, nodeIds: index.ids, columns };
  const edges = edgesOf(records, nodeOfEnd, remarks.notes);
  const stored = { name, format, ...nodes, ...edges, isUndirected, splits: [], ...remarks };

  const names = columns.map((column) => column.name);
  const { idColumn = NO_COLUMN } = options;
  const namesOwnIds = [NO_COLUMN, "id", ...without].includes(idColumn) && !names.includes(idColumn);
  if (namesOwnIds || options.idColumn === undefined) return stored;
  return renameNodes(stored, columns[requireAsked(place, names, "idColumn", idColumn)]);
}

/** Takes the ids from a column, which then leaves the attributes. */
export function renameNodes(stored: StoredData, ids: Column): StoredData {
  const seen = new Set<string>();
  for (let node = 0; node < stored.nodes; node++) {
    const id = ids.cells[node] ?? "";
    if (id === "" || seen.has(id)) {
      const cause = `${quote(id)} is empty or repeated, so ${quote(ids.name)} cannot give the ids`;
      throw invalid(ids.placeOf(node), cause);
    }
    seen.add(id);
  }
  const columns = stored.columns?.filter((column) => column !== ids);
  return { ...stored, nodeIds: ids.cells, columns };
}

/** Whether each of so many nodes has a cell of its own. */
export const canName = (cells: readonly string[], nodes: number): boolean =>
  cells.length === nodes && !cells.includes("") && new Set(cells).size === nodes;

function reportUnlisted(
  place: string,
  added: string[],
  ends: number,
  { notes, warnings }: Remarks,
) {
  if (added.length === 0) return;
  notes.push(`Nodes that only edges mention were added: ${quoteAll(added)}.`);
  if (ends === 0 || 2 * added.length <= ends) return;
  warnings.push(
    `In ${place}, ${added.length} of the ${ends} nodes that edges mention are not among the listed ` +
      "nodes, and so have no attributes. Check that edges and nodes use the same ids.",
  );
}

function reportLeftOut({ tables }: GraphRecords, notes: string[]): void {
  for (const [domain, { leftOut }] of Object.entries(tables)) {
    for (const reason of new Set(leftOut.values())) {
      const names = [...leftOut.keys()].filter((name) => leftOut.get(name) === reason);
      notes.push(`Attributes of ${domain}s left out because they ${reason}: ${quoteAll(names)}.`);
    }
  }
}

/** Under --directed, an edge without a direction among others that have one goes both ways. */
function reversedRows({ options, twoWay, source, target }: GraphRecords): number[] {
  const marks = twoWay.view();
  if (!options.directed || guessesAsRelease1(options) || !marks.includes(0)) return [];
  const [from, to] = [source.view(), target.view()];
  const rows: number[] = [];
  marks.forEach((mark, row) => mark && from[row] !== to[row] && rows.push(row));
  return rows;
}

function edgesOf(records: GraphRecords, nodeOfEnd: Int32Array, notes: string[]) {
  const { place, options } = records;
  const table = records.tables.edge;
  const { weight, relation, features, columnRoles } = findEdgeRoles(table, options, notes);
  const [source, target] = [records.source.view(), records.target.view()];
  const reversed = reversedRows(records);
  if (reversed.length > 0)
    notes.push(`Edges without a direction, which go both ways: ${reversed.length}.`);
  const rowOf = (edge: number) => (edge < table.rows ? edge : reversed[edge - table.rows]);

  let row = 0;
  const collector = new EdgeCollector(new NumberReader(options.decimal), () => table.placeOf(row));
  for (let edge = 0; edge < table.rows + reversed.length; edge++) {
    row = rowOf(edge);
    const [from, to] = [nodeOfEnd[source[row]], nodeOfEnd[target[row]]];
    if (edge === row) collector.add(from, to, weight?.cells[row]);
    else collector.add(to, from, weight?.cells[row]);
  }

  const forEveryEdge = (column: Column): Column => ({
    ...column,
    cells: column.cells.concat(reversed.map((at) => column.cells[at])),
    placeOf: (edge) => table.placeOf(rowOf(edge)),
  });
  const relations = new NodeIndex(place);
  const of = relation && relations.addAll(forEveryEdge(relation).cells);
  if (relation) noteLookalikes(relation.name, relations.ids, notes);
  const isAsked = options.relationColumn ?? options.featureSchema?.types;
  return {
    edges: collector.build(notes),
    edgeTypes: of && (relations.size > 1 || isAsked) ? { names: relations.ids, of } : undefined,
    edgeColumns: features.length > 0 ? features.map(forEveryEdge) : undefined,
    columnRoles,
  };
}
