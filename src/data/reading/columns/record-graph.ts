// A graph that arrives as one record for each node and edge: GraphML, GML, JSON and graphology.
import { EdgeCollector } from "../edge-collector.js";
import { invalid, quote, quoteAll } from "../../files/file-error.js";
import { checkTableSize } from "../../files/limits.js";
import { type LoadOptions, NO_COLUMN } from "../load-options.js";
import { NodeIndex } from "../node-index.js";
import type { StoredData } from "../stored-data.js";
import type { Column } from "./column.js";
import { NumberReader } from "./numbers.js";
import { findKnown, requireAsked, WEIGHT_NAMES } from "./roles.js";

export type Attributes = ReadonlyMap<string, string>;

export interface NodeRecord {
  readonly id: string;
  readonly attributes: Attributes;
  readonly place: string;
}

export interface EdgeRecord extends Omit<NodeRecord, "id"> {
  readonly source: string;
  readonly target: string;
}

export interface RecordGraph {
  readonly name: string;
  readonly format: string;
  readonly place: string;
  readonly nodes: readonly NodeRecord[];
  readonly edges: readonly EdgeRecord[];
  readonly isUndirected?: boolean;
  /** Attribute names in the order that the file declares them, which the columns then follow. */
  readonly declared?: readonly string[];
}

export function storedFromRecords(
  graph: RecordGraph,
  options: LoadOptions,
  notes: string[],
): StoredData {
  const { name, format, place, isUndirected } = graph;
  const numbers = new NumberReader(options.decimal);
  const index = new NodeIndex(place);
  graph.nodes.forEach((node, position) => {
    if (index.add(node.id) === position) return;
    throw invalid(node.place, `the node ${quote(node.id)} is listed twice`);
  });
  const edges = collectEdges(graph, index, options, notes).build(notes);
  const undeclared = index.ids.slice(graph.nodes.length);
  if (undeclared.length > 0) {
    notes.push(`Nodes that only edges mention were added: ${quoteAll(undeclared)}.`);
  }

  const used = new Set(attributeNames(graph.nodes));
  const names = [...new Set([...(graph.declared ?? []), ...used])].filter((key) => used.has(key));
  checkTableSize(place, graph.nodes.length, names.length);
  const columns = names.map((attribute) => ({
    name: attribute,
    cells: graph.nodes.map((node) => node.attributes.get(attribute) ?? ""),
    numbers,
    placeOf: (row: number) => graph.nodes[row]?.place ?? place,
  }));
  const stored = {
    name,
    format,
    nodes: index.size,
    nodeIds: index.ids,
    edges,
    isUndirected,
    columns,
  };
  const { idColumn } = options;
  const keepsIds = idColumn === undefined || (idColumn === "id" && !names.includes("id"));
  if (keepsIds) return { ...stored, splits: [], notes };
  const ids = columns[requireAsked(place, names, "idColumn", idColumn)];
  return renameNodes({ ...stored, splits: [], notes }, ids);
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

function collectEdges(
  graph: RecordGraph,
  index: NodeIndex,
  { weightColumn, decimal }: LoadOptions,
  notes: string[],
): EdgeCollector {
  const names = attributeNames(graph.edges);
  let position = -1;
  if (weightColumn === undefined) position = findKnown(names, WEIGHT_NAMES);
  else if (weightColumn !== NO_COLUMN) {
    position = requireAsked(graph.place, names, "weightColumn", weightColumn);
  }
  const unused = names.filter((_, at) => at !== position);
  if (unused.length > 0) notes.push(`Edge attributes that were not used: ${quoteAll(unused)}.`);

  let place = graph.place;
  const collector = new EdgeCollector(new NumberReader(decimal), () => place);
  for (const edge of graph.edges) {
    place = edge.place;
    const weight = position < 0 ? undefined : edge.attributes.get(names[position]);
    collector.add(index.add(edge.source), index.add(edge.target), weight);
  }
  return collector;
}

function attributeNames(records: readonly { attributes: Attributes }[]): string[] {
  const names = new Set<string>();
  for (const { attributes } of records) for (const name of attributes.keys()) names.add(name);
  return [...names];
}

/** Plain values become cells, and a list x of them becomes x[0], x[1], ... Others are left out. */
export function attributesOf(record: object, skipped: readonly string[] = []): Attributes {
  const attributes = new Map<string, string>();
  const set = (name: string, value: unknown) => {
    const isPlain = ["string", "number", "boolean", "bigint"].includes(typeof value);
    if (isPlain) attributes.set(name, String(value).trim());
  };
  for (const [name, value] of Object.entries(record)) {
    if (skipped.includes(name)) continue;
    if (!isList(value)) set(name, value);
    else if (value.length === 1) set(name, value[0]);
    else Array.from(value).forEach((item, position) => set(`${name}[${position}]`, item));
  }
  return attributes;
}

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
