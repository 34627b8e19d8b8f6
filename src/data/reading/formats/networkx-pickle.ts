// A pickled networkx graph, or a list of them, as the benchmarks for graph generation are published.
import type { Split } from "../../core/dataset.js";
import { NumberList } from "../../core/number-list.js";
import { sizeOf } from "../../files/disk.js";
import { fileError, invalid } from "../../files/file-error.js";
import { readUnpacked } from "../../files/gzip.js";
import { checkCount, MOST_CELLS } from "../../files/limits.js";
import { parsePickle, type Pickled, PickledObject } from "../../files/pickle.js";
import { dictOf, PlainValues } from "../../files/pickled-values.js";
import { isRecord } from "../../core/json.js";
import type { LoadOptions } from "../load-options.js";
import { type Domain, GraphRecords } from "../records/graph-records.js";
import { valueSetter } from "../records/nested-values.js";
import { withSides } from "../records/sides.js";
import { storedFromRecords } from "../records/stored-records.js";
import type { StoredData } from "../stored-data.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";

const GRAPH_CLASS = /^networkx\.classes\.\w+\.(?:Ordered)?(Multi)?(Di)?Graph$/;
/** A graph keeps each view that was once asked for, such as `nodes`, and its attributes hold anything. */
const INERT_GLOBALS = [
  /^networkx\.classes\.[\w.]+$/,
  /^numpy\.(?:_?core\.(?:multiarray\.(?:scalar|_reconstruct)|numeric\._frombuffer)|ndarray|dtype)$/,
  /^(?:builtins|__builtin__)\.(?:dict|list|tuple|set|frozenset|bytes|complex|int|float)$/,
  /^(?:collections\.(?:OrderedDict|defaultdict|Counter)|_codecs\.encode|datetime\.\w+)$/,
];
/** As in You et al. (2018) and the work that follows it. */
const TEST_SHARE = 0.2;

export const networkxPickle: Format = {
  name: "networkx-pickle",
  description: "a pickled networkx graph, or a list of them",
  claim: (folder, file) =>
    folder.syntax(file) === "pickle" || file.endsWith(".pkl") ? file : undefined,
  read: readPickledGraphs,
};

function readPickledGraphs(folder: Folder, file: string): StoredData {
  const path = folder.pathOf(file);
  const bytes = readUnpacked(path);
  const allowed = { has: (name: string) => INERT_GLOBALS.some((pattern) => pattern.test(name)) };
  const content = parsePickle(path, bytes, allowed, sizeOf(path));
  const values = new PlainValues(path, bytes.length);
  const about = { name: stemOf(file), format: "networkx-pickle" };
  if (Array.isArray(content)) return { ...about, ...graphList(path, content, values) };
  if (content instanceof PickledObject && GRAPH_CLASS.test(content.name)) {
    return oneGraph(path, about, tablesOf(path, content), values, folder.options);
  }
  throw fileError(
    path,
    "it is not a networkx graph or a list of them",
    "Pickle the graph itself, or save it as GraphML",
  );
}

type Tables = ReturnType<typeof tablesOf>;

function tablesOf(place: string, graph: Pickled) {
  const kind = graph instanceof PickledObject ? GRAPH_CLASS.exec(graph.name) : null;
  if (!kind) throw invalid(place, "it is not a networkx Graph");
  const state = dictOf((graph as PickledObject).state);
  // Before version 2 the names had no underscore.
  const table = (...keys: string[]) => keys.map((key) => dictOf(state?.get(key))).find(Boolean);
  const [nodes, adjacency] = [table("_node", "node"), table("_adj", "_succ", "adj")];
  if (!nodes || !adjacency) {
    throw fileError(
      place,
      "it has no nodes of its own",
      "If it is a view of another graph, pickle its copy()",
    );
  }
  if (nodes.size === 0 || nodes.size !== adjacency.size) {
    throw invalid(place, `it has ${nodes.size} nodes and ${adjacency.size} dicts of neighbours`);
  }
  return { nodes, adjacency, isMulti: Boolean(kind[1]), isDirected: Boolean(kind[2]) };
}

/** Visits each entry of the adjacency, with the positions of its ends among the nodes. */
function forEachNeighbour(
  place: string,
  { nodes, adjacency }: Tables,
  values: PlainValues,
  visit: (from: number, to: number, attributes: Pickled) => void,
): void {
  checkCount(place, nodes.size, "nodes");
  const rankOfKey = new Map([...nodes.keys()].map((key, rank) => [values.keyOf(key), rank]));
  const rankOf = (key: Pickled) => {
    const rank = rankOfKey.get(values.keyOf(key));
    if (rank === undefined) throw invalid(place, "an edge ends at a node that it does not list");
    return rank;
  };
  for (const [key, entry] of adjacency) {
    const [from, neighbours] = [rankOf(key), dictOf(entry)];
    if (!neighbours) throw invalid(place, "a node has no dict of neighbours");
    for (const [neighbour, attributes] of neighbours) visit(from, rankOf(neighbour), attributes);
  }
}

function graphList(path: string, list: readonly Pickled[], values: PlainValues) {
  const [graphOfNode, source, target] = [0, 1, 2].map(() => new NumberList(Int32Array));
  const notes = ["Only the structure was read. The first fifth of the graphs is the test set."];
  let directed = 0;
  list.forEach((graph, position) => {
    const place = `${path}, graph ${position}`;
    const tables = tablesOf(place, graph);
    const first = graphOfNode.length;
    checkCount(path, first + tables.nodes.size, "nodes");
    tables.nodes.forEach(() => graphOfNode.push(position));
    forEachNeighbour(place, tables, values, (from, to) => {
      source.push(first + from);
      target.push(first + to);
    });
    if (source.length > MOST_CELLS)
      throw invalid(path, `it has over the limit of ${MOST_CELLS / 2} edges`);
    directed += Number(tables.isDirected);
  });
  if (directed > 0) notes.push(`Directed graphs, which were read as undirected: ${directed}.`);
  return {
    nodes: graphOfNode.length,
    edges: { source: source.toArray(), target: target.toArray() },
    batch: { graphs: list.length, graphOfNode: graphOfNode.toArray() },
    splits: [leadingTestSplit(list.length)],
    notes,
  };
}

function oneGraph(
  path: string,
  about: Pick<StoredData, "name" | "format">,
  tables: Tables,
  values: PlainValues,
  options: LoadOptions,
): StoredData {
  const records = new GraphRecords(path, options, (domain, row) => `${path}, ${domain} ${row}`);
  const describer = (domain: Domain) => {
    const set = valueSetter(records.tables[domain], false);
    return (row: number, pickled: Pickled) => {
      const attributes = values.plain(pickled);
      if (isRecord(attributes)) for (const name in attributes) set(row, name, attributes[name]);
    };
  };
  const [describeNode, describeEdge] = [describer("node"), describer("edge")];
  for (const [key, attributes] of tables.nodes)
    describeNode(records.addNode(values.idOf(key)), attributes);

  const { isMulti, isDirected } = tables;
  forEachNeighbour(path, tables, values, (from, to, entry) => {
    if (!isDirected && to < from) return;
    for (const attributes of isMulti ? (dictOf(entry)?.values() ?? []) : [entry]) {
      describeEdge(records.addEdge(records.ids[from], records.ids[to], !isDirected), attributes);
    }
  });
  const stored = storedFromRecords(
    records,
    { ...about, isUndirected: !isDirected },
    { notes: [], warnings: [] },
  );
  return withSides(path, stored, options);
}

function leadingTestSplit(graphs: number): Split {
  const all = new Int32Array(graphs).map((_, graph) => graph);
  const tested = Math.floor(TEST_SHARE * graphs);
  return { train: all.slice(tested), validation: new Int32Array(0), test: all.slice(0, tested) };
}
