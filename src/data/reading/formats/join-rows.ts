import type { Matrix } from "../../../graph/graph-data.js";
import { type Column, placeColumn } from "../columns/column.js";
import { countingIds } from "../../core/dataset.js";
import { placeRows } from "../../core/matrices.js";
import { fileError, invalid, quote, quoteAll } from "../../files/file-error.js";
import type { LabelSets } from "../columns/label-sets.js";
import { placeLabelSets } from "../matrices/matrix-labels.js";
import { NodeIndex } from "../node-index.js";
import type { StoredData } from "../stored-data.js";

/** What a file says about nodes, row by row. */
export interface NodeRows {
  readonly path: string;
  readonly ids: readonly string[];
  readonly columns: readonly Column[];
  readonly features?: Matrix;
  readonly labelSets?: LabelSets;
  placeOf?(row: number): string;
}

const TOTALS = /^(?:grand )?totals?:?$|^sum:?$/i;

/** The share of the nodes that may go without a row before it is worth a warning. */
const MOST_UNMATCHED = 0.1;

/** With `setsOrder`, nodes that only edges have defined so far take the order of the rows. */
export function joinRows(
  stored: StoredData,
  rows: NodeRows,
  { setsOrder }: { setsOrder: boolean },
): StoredData {
  const notes = [...stored.notes];
  const oldIds = stored.nodeIds ?? countingIds(stored.nodes);
  const listed = indexRows(rows, notes);
  const undescribed = oldIds.filter((id) => listed.find(id) < 0);
  if (undescribed.length === oldIds.length) {
    const cause = `none of its ids, such as ${quote(rows.ids[0] ?? "")}, is one of the graph's`;
    const wayOut = "Name the right column with --id-column";
    throw fileError(rows.path, `${cause}, such as ${quote(oldIds[0] ?? "")}`, wayOut);
  }
  if (undescribed.length > 0) {
    notes.push(`Nodes that have no row in ${rows.path}: ${quoteAll(undescribed)}.`);
  }

  const reorders = setsOrder && stored.nodesFromEdges;
  const canGrow = !stored.features && !stored.labelling && !stored.targets && !stored.labelSets;
  const index = new NodeIndex(rows.path, reorders ? listed.ids : oldIds);
  for (const id of canGrow ? [...oldIds, ...listed.ids] : []) index.add(id);
  const nodes = index.size;
  const nodeOfRow = Int32Array.from(rows.ids, (id) => index.find(id));
  const added = nodes - stored.nodes;
  if (added > 0) notes.push(describeAdded(rows, listed.ids, oldIds));
  const skipped = rows.ids.filter((_, row) => nodeOfRow[row] < 0);
  if (skipped.length > 0) {
    notes.push(`Rows of ${rows.path} skipped, as they match no node: ${quoteAll(skipped)}.`);
  }
  if (rows.features && stored.features) notes.push(`${rows.path} replaced the stored features.`);

  const givesLabels = rows.labelSets ?? rows.columns.find(({ role }) => role === "label");
  const kept = (stored.columns ?? []).filter(({ role }) => !givesLabels || role !== "label");
  const newNode = Int32Array.from(oldIds, (id) => index.find(id));
  const renumber = (ends: Int32Array) => (reorders ? ends.map((node) => newNode[node]) : ends);
  const { source, target, weight } = stored.edges;
  return {
    ...stored,
    nodes,
    nodeIds: index.ids,
    nodesFromEdges: stored.nodesFromEdges && !setsOrder,
    edges: { source: renumber(source), target: renumber(target), weight },
    features: rows.features ? placeRows(rows.features, nodeOfRow, nodes) : stored.features,
    ...(rows.labelSets && {
      labelling: undefined,
      targets: undefined,
      labelSets: placeLabelSets(rows.labelSets, nodeOfRow, nodes),
    }),
    columns: [
      ...kept.map((column) => placeColumn(column, newNode, nodes)),
      ...rows.columns.map((column) => placeColumn(column, nodeOfRow, nodes)),
    ],
    notes,
    warnings: [
      ...(stored.warnings ?? []),
      ...caseWarnings(rows.path, listed.ids, undescribed),
      ...matchWarnings(
        rows.path,
        { nodes: oldIds.length, missing: undescribed.length, strangers: added + skipped.length },
        setsOrder,
      ),
    ],
  };
}

function caseWarnings(path: string, listed: readonly string[], undescribed: readonly string[]) {
  const lacking = new Map(undescribed.map((id) => [id.toLowerCase(), id]));
  const twin = lacking.size > 0 && listed.find((id) => lacking.has(id.toLowerCase()));
  if (!twin) return [];
  const pair = `${quote(twin)} in ${path} and the node ${quote(lacking.get(twin.toLowerCase())!)}`;
  return [
    `${pair} differ only by case, but count as different. If they are one, write them alike.`,
  ];
}

/** Labels may well be few, unless the rows that would supply them went to ids that no edge has. */
function matchWarnings(
  path: string,
  { nodes, missing, strangers }: Record<"nodes" | "missing" | "strangers", number>,
  givesFeatures: boolean,
): string[] {
  const lacking = `${missing} of ${nodes} nodes have no row in ${path}`;
  if (Math.min(missing, strangers) > MOST_UNMATCHED * nodes) {
    const stray = `${strangers} of its rows match no node of the graph`;
    return [`${lacking}, and ${stray}. Check that both files write ids alike.`];
  }
  if (!givesFeatures || missing <= MOST_UNMATCHED * nodes) return [];
  return [`${lacking}, so its values are missing for them. Check that the file is complete.`];
}

function describeAdded(
  rows: NodeRows,
  listed: readonly string[],
  oldIds: readonly string[],
): string {
  const old = new NodeIndex(rows.path, oldIds);
  const added = listed.filter((id) => old.find(id) < 0);
  const last = rows.ids.length - 1;
  if (TOTALS.test(rows.ids[last]) && old.find(rows.ids[last]) < 0) {
    const cause = `${quote(rows.ids[last])} has no edges and looks like a row of totals`;
    throw fileError(
      rows.placeOf?.(last) ?? rows.path,
      cause,
      "Delete it, or move it up if it is a node",
    );
  }
  return `Nodes that only ${rows.path} lists, and so have no edges: ${quoteAll(added)}.`;
}

/** A row may be repeated, but an id may not have two different rows. */
function indexRows({ path, ids, columns, placeOf = () => path }: NodeRows, notes: string[]) {
  const index = new NodeIndex(path);
  const firstRows: number[] = [];
  ids.forEach((id, row) => {
    if (id === "") throw invalid(placeOf(row), "the id is missing");
    const first = (firstRows[index.add(id)] ??= row);
    if (first === row || columns.every(({ cells }) => cells[row] === cells[first])) return;
    const cause = `the node ${quote(id)} is listed twice, with different values`;
    if (columns[0].role !== "label") throw invalid(placeOf(row), cause);
    throw fileError(placeOf(row), cause, "Keep one, or give --label-kind sets for several labels");
  });
  const repeats = ids.length - index.size;
  if (repeats > 0) notes.push(`Repeated rows of ${path} that were merged: ${repeats}.`);
  return index;
}
