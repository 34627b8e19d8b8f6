// The two sides of a bipartite graph, as networkx marks them, become two types of node.
import { fileError, quote } from "../../files/file-error.js";
import { categoryOf, type Column, sortCategories } from "../columns/column.js";
import { guessLabels } from "../columns/label-columns.js";
import { isNumber } from "../columns/numbers.js";
import { findAsked, nameKey } from "../columns/roles.js";
import { guessesAsRelease1, type LoadOptions, NO_COLUMN, NODE_FILES } from "../load-options.js";
import type { StoredData, Typing } from "../stored-data.js";

const MARK = "bipartite";

export function withSides(place: string, stored: StoredData, options: LoadOptions): StoredData {
  if (options.bipartite === false) return stored;
  const column = stored.columns?.find(({ name }) => nameKey(name) === MARK);
  const marked = column && sidesIn(column, stored.nodes);
  if (!column || !marked) {
    return options.bipartite ? { ...stored, nodeTypes: sidesOfEnds(place, stored) } : stored;
  }
  const isAsked = options.bipartite ?? options.types ?? options.featureSchema?.types?.nodes[0];
  const obstacle = isAsked ? undefined : obstacleTo(marked, stored, options);
  if (obstacle) {
    const note = `The attribute ${quote(column.name)} gave no types of node, since ${obstacle}. --bipartite asks for them.`;
    return { ...stored, notes: [...stored.notes, note] };
  }
  const note = `The attribute ${quote(column.name)} gave two types of node. --no-bipartite keeps one.`;
  return {
    ...stored,
    nodeTypes: marked,
    edges: stored.isUndirected ? fromFirstSide(stored, marked) : stored.edges,
    columns: stored.columns?.filter((other) => other !== column),
    columnRoles: [
      ...(stored.columnRoles ?? []),
      { of: "nodes", column: column.name, role: "node type" },
    ],
    notes: [...stored.notes, note],
  };
}

function sidesIn({ cells }: Column, nodes: number): Typing | undefined {
  const values = sortCategories(new Set([...new Set(cells)].map(categoryOf)));
  if (cells.length < nodes || values.length !== 2 || values.includes("")) return undefined;
  const names = values.map((value) => (isNumber(value) ? `side${value}` : value));
  return { names, of: Int32Array.from(cells, (cell) => values.indexOf(categoryOf(cell))) };
}

function obstacleTo({ of }: Typing, { edges, columns = [] }: StoredData, options: LoadOptions) {
  const { labelColumn, featureColumns, categoryColumns, ignoreColumns } = options;
  if (guessesAsRelease1(options) || options.featureSchema) return "the earlier reading had none";
  if (NODE_FILES.some((role) => options[role])) return "a file describes all the nodes together";
  const named = [labelColumn, featureColumns, categoryColumns, ignoreColumns].flat();
  if (named.some((name) => name && nameKey(name) === MARK)) return "an option names it";
  if (edges.source.some((node, edge) => of[node] === of[edges.target[edge]])) {
    return "an edge joins two nodes of one side";
  }
  // Only one type of node can have labels.
  const asked =
    labelColumn &&
    columns[
      findAsked(
        columns.map(({ name }) => name),
        labelColumn,
      )
    ];
  const label = labelColumn === NO_COLUMN ? undefined : asked || guessLabels(columns, [])[0];
  const hasLabels = (side: number) => label?.cells.some((cell, node) => cell && of[node] === side);
  return hasLabels(0) && hasLabels(1) ? "both sides have labels" : undefined;
}

/** Otherwise the order in which the ends happen to be stored would give two relations. */
function fromFirstSide({ edges }: StoredData, { of }: Typing): StoredData["edges"] {
  const { source, target } = edges;
  const isTurned = (edge: number) => of[source[edge]] > of[target[edge]];
  return {
    ...edges,
    source: source.map((node, edge) => (isTurned(edge) ? target[edge] : node)),
    target: target.map((node, edge) => (isTurned(edge) ? source[edge] : node)),
  };
}

function sidesOfEnds(place: string, { nodes, nodeIds, edges }: StoredData): Typing {
  const of = new Int32Array(nodes);
  for (const node of edges.target) of[node] = 1;
  const both = edges.source.find((node) => of[node] === 1);
  if (both === undefined) return { names: ["source", "target"], of };
  const cause = `the node ${quote(nodeIds![both])} is both a source and a target`;
  throw fileError(
    place,
    cause,
    `Give each node the attribute "${MARK}", 0 or 1, or leave out --bipartite`,
  );
}
