// Where a JSON document keeps its nodes and edges, and where each of those keeps its values.
import { isRecord } from "../../core/json.js";
import { fileError, quoteAll } from "../../files/file-error.js";
import { checkCount } from "../../files/limits.js";
import { findEndKeys } from "./end-keys.js";
import type { JsonText } from "./json-text.js";

export type Fields = Record<string, unknown>;

export interface Layout {
  /** Each may be gone through once. */
  readonly nodes: Iterable<unknown>;
  readonly edges: Iterable<unknown>;
  /** For messages. */
  readonly names: { readonly node: string; readonly edge: string };
  /** What holds for an edge that says nothing of its direction. */
  readonly isUndirected?: boolean;
  /** The nodes are known only as ends of edges. */
  readonly listsNoNodes?: boolean;
}

const NODE_LISTS = ["nodes", "vertices"];
const EDGE_LISTS = ["links", "edges", "relationships", "adjacency"];
/** A graph lies under `elements` in Cytoscape, under `graph` or `graphs[0]` in JGF, and so on. */
const MOST_WRAPPERS = 3;
/** An object with more entries is no wrapper. */
const MOST_ENTRIES = 1000;

export function findLayout(path: string, document: JsonText): Layout {
  const [layout, second] = layoutsIn(document, "", {}, 0);
  if (second) {
    const cause = `it holds several graphs, with the edges ${quoteAll([layout.names.edge, second.names.edge])}`;
    throw fileError(path, cause, "Save each graph to its own file");
  }
  const found = layout ?? neighbourLists(path, document);
  if (found) return found;
  const cause = 'it has no list "nodes" beside a list "links" or "edges"';
  throw fileError(
    path,
    cause,
    `Save it as networkx's node_link_data does, or a table with to_json(orient="records")`,
  );
}

function firstParts(value: JsonText, most: number): [string, JsonText][] {
  const parts: [string, JsonText][] = [];
  for (const part of value.parts()) if (parts.push(part) === most) break;
  return parts;
}

/** `outer` is what the wrappers have said about the graph. */
function layoutsIn(
  value: JsonText,
  name: string,
  outer: Pick<Layout, "isUndirected">,
  depth: number,
): Layout[] {
  const parts = firstParts(value, value.isList ? 2 : MOST_ENTRIES);
  const entries = new Map(value.isObject ? parts : []);
  const stated = { isUndirected: saysUndirected(entries) ?? outer.isUndirected };
  const inside = (key: string) => (name ? `${name}.${key}` : key);
  const listed = value.isObject ? namedLists(entries, inside) : undefined;
  if (listed) return [{ ...listed, ...stated }];
  if (depth === MOST_WRAPPERS) return [];
  const inner = parts.flatMap(([key, part], at) =>
    layoutsIn(part, value.isList ? `${name}[${at}]` : inside(key), stated, depth + 1),
  );
  const mayBeRecords = value.isList && (name === "" || /(?:^|\.)elements$/.test(name));
  const mixed =
    inner.length === 0 &&
    mayBeRecords &&
    parts.length > 0 &&
    listOfRecords(value, parts[0][1], name);
  return mixed ? [{ ...mixed, ...stated }] : inner;
}

function saysUndirected(entries: ReadonlyMap<string, JsonText>): boolean | undefined {
  const options = entries.get("options")?.parse();
  const { type, directed = entries.get("directed")?.parse() } = isRecord(options)
    ? options
    : ({} as Fields);
  if (type === "undirected") return true;
  return typeof directed === "boolean" ? !directed : undefined;
}

function namedLists(
  entries: ReadonlyMap<string, JsonText>,
  inside: (key: string) => string,
): Layout | undefined {
  const find = (wanted: string[], fits: (value: JsonText) => boolean) => {
    const keys = [...entries.keys()].filter((key) => fits(entries.get(key)!));
    return wanted.flatMap((name) => keys.filter((key) => key.toLowerCase() === name))[0];
  };
  const nodeKey = find(NODE_LISTS, (value) => value.isList || value.isObject);
  const edgeKey = find(
    EDGE_LISTS,
    (value) => value.isList || (value.isObject && nodeKey !== undefined),
  );
  if (edgeKey === undefined || (edgeKey === "adjacency" && nodeKey === undefined)) return undefined;
  for (const [key, value] of entries) if (key !== nodeKey && key !== edgeKey) value.check();

  const [nodes, edges] = [entries.get(nodeKey), entries.get(edgeKey)!];
  const names = { node: inside(nodeKey ?? "nodes"), edge: inside(edgeKey) };
  if (!nodes) {
    const [first] = edges.items();
    return isEdge(first)
      ? { nodes: [], edges: edges.items(), names, listsNoNodes: true }
      : undefined;
  }
  const links = edgeKey === "adjacency" ? adjacencyEdges(nodes, edges) : recordsIn(edges, false);
  return { nodes: recordsIn(nodes, true), edges: links, names };
}

/** JGF keeps the nodes in an object, under their ids. */
function* recordsIn(value: JsonText, keysAreIds: boolean): Generator<unknown> {
  if (value.isList) return yield* value.items();
  for (const [id, part] of value.parts()) {
    const record = part.parse();
    if (!keysAreIds) yield record;
    else yield isRecord(record) ? { ...record, id } : { id, value: record };
  }
}

/** networkx's adjacency_data has a list of neighbours for each node. */
function* adjacencyEdges(nodes: JsonText, adjacency: JsonText): Generator<unknown> {
  const owners = recordsIn(nodes, true);
  for (const [, neighbours] of adjacency.parts()) {
    const source = owners.next().value;
    if (!neighbours.isList) yield undefined;
    for (const neighbour of neighbours.isList ? neighbours.items() : []) {
      const { id: target, ...rest } = isRecord(neighbour) ? neighbour : ({} as Fields);
      yield { ...rest, source, target };
    }
  }
}

const contentOf = (record: Fields) =>
  isRecord(record.data) ? { ...record, ...record.data } : record;

const isEdge = (record: unknown): boolean =>
  Array.isArray(record)
    ? record.length === 2 || record.length === 3
    : isRecord(record) && findEndKeys(Object.keys(contentOf(record))) !== undefined;

/** Cytoscape's elements in one list, or edges alone. */
function listOfRecords(list: JsonText, firstPart: JsonText, name: string): Layout | undefined {
  const names = { node: `${name} node`.trim(), edge: `${name} edge`.trim() };
  const first = firstPart.parse();
  if (!isRecord(first) || !isRecord(first.data)) {
    return isEdge(first)
      ? { nodes: [], edges: list.items(), names, listsNoNodes: true }
      : undefined;
  }
  function* elements(wantsEdges: boolean): Generator<unknown> {
    for (const element of list.items()) {
      const { group, data } = isRecord(element) ? element : ({} as Fields);
      const hasEnds = isRecord(data) && "source" in data && "target" in data;
      if ((group === "edges" || (group !== "nodes" && hasEnds)) === wantsEdges) yield element;
    }
  }
  return "id" in first.data || isEdge(first)
    ? { nodes: elements(false), edges: elements(true), names }
    : undefined;
}

/** As networkx's to_dict_of_lists and to_dict_of_dicts give: most neighbours are keys too. */
function neighbourLists(path: string, document: JsonText): Layout | undefined {
  if (!document.isObject) return undefined;
  const ids = new Set<string>();
  for (const [id, part] of document.parts()) {
    if (!part.isList && !part.isObject) return undefined;
    checkCount(path, ids.add(id).size, "nodes");
  }
  function* edges(): Generator<Fields> {
    for (const [source, part] of document.parts()) {
      if (part.isList) for (const target of part.items()) yield { source, target };
      for (const [target, inner] of part.isObject ? part.parts() : []) {
        const values = inner.parse();
        yield { ...(isRecord(values) ? values : { weight: values }), source, target };
      }
    }
  }
  let [known, all] = [0, 0];
  for (const { target } of edges()) {
    if (typeof target === "object") return undefined;
    known += Number(ids.has(String(target)));
    if (++all === MOST_ENTRIES) break;
  }
  return 2 * known > all
    ? { nodes: ids, edges: edges(), names: { node: "node", edge: "edge" } }
    : undefined;
}
