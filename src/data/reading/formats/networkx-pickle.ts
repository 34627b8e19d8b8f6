// A pickled list of networkx graphs, as the benchmarks for graph generation are published.
import type { Split } from "../../core/dataset.js";
import { readUnpacked } from "../../files/gzip.js";
import { fileError, invalid } from "../../files/file-error.js";
import { parsePickle, type Pickled, PickledObject } from "../../files/pickle.js";
import { NumberList } from "../../core/number-list.js";
import type { StoredData } from "../stored-data.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";

const GRAPH_CLASS = "networkx.classes.graph.Graph";
const ALLOWED_GLOBALS = new Set([GRAPH_CLASS, "builtins.dict", "__builtin__.dict"]);
/** As in You et al. (2018) and the work that follows it. */
const TEST_SHARE = 0.2;
/** A pickle can refer to one graph many times, so its size alone does not bound its contents. */
const MOST_ENTRIES_PER_BYTE = 100;

export const networkxPickle: Format = {
  name: "networkx-pickle",
  description: "a pickled list of networkx graphs",
  claim: (folder, file) =>
    folder.syntax(file) === "pickle" || file.endsWith(".pkl") ? file : undefined,
  read: readGraphList,
};

function readGraphList(folder: Folder, file: string): StoredData {
  const path = folder.pathOf(file);
  const bytes = readUnpacked(path);
  const list = parsePickle(path, bytes, ALLOWED_GLOBALS);
  if (!Array.isArray(list)) {
    throw fileError(path, "it is not a list of networkx graphs", "Save one graph as GraphML");
  }
  const [graphOfNode, source, target] = [0, 1, 2].map(() => new NumberList(Int32Array));
  list.forEach((graph, position) => {
    const place = `${path}, graph ${position}`;
    const { nodes, adjacency } = tablesOf(place, graph);
    const first = graphOfNode.length;
    const numberOfKey = new Map([...nodes.keys()].map((key, rank) => [keyOf(key), first + rank]));
    const nodeOf = (key: Pickled) => {
      const node = numberOfKey.get(keyOf(key));
      if (node === undefined) throw invalid(place, "an edge ends at a node that it does not list");
      return node;
    };
    nodes.forEach(() => graphOfNode.push(position));
    for (const [key, neighbours] of adjacency) {
      if (!(neighbours instanceof Map)) throw invalid(place, "a node has no dict of neighbours");
      for (const neighbour of neighbours.keys()) {
        source.push(nodeOf(key));
        target.push(nodeOf(neighbour));
      }
      if (source.length + graphOfNode.length > MOST_ENTRIES_PER_BYTE * bytes.length) {
        throw invalid(path, `it expands over the limit of ${MOST_ENTRIES_PER_BYTE} entries a byte`);
      }
    }
  });
  return {
    name: stemOf(file),
    format: "networkx-pickle",
    nodes: graphOfNode.length,
    edges: { source: source.toArray(), target: target.toArray() },
    batch: { graphs: list.length, graphOfNode: graphOfNode.toArray() },
    splits: [leadingTestSplit(list.length)],
    notes: ["Only the structure was read. The first fifth of the graphs is the test set."],
  };
}

function tablesOf(place: string, graph: Pickled) {
  const state = graph instanceof PickledObject && graph.name === GRAPH_CLASS ? graph.state : null;
  const [nodes, adjacency] = ["_node", "_adj"].map((key) => state instanceof Map && state.get(key));
  if (!(nodes instanceof Map) || !(adjacency instanceof Map)) {
    throw invalid(place, "it is not a networkx Graph");
  }
  if (nodes.size === 0 || nodes.size !== adjacency.size) {
    throw invalid(place, `it has ${nodes.size} nodes and ${adjacency.size} dicts of neighbours`);
  }
  return { nodes, adjacency };
}

/** Python compares tuples, such as the nodes of a grid, by their contents. */
const keyOf = (key: Pickled): Pickled =>
  Array.isArray(key) && key.every((part) => typeof part !== "object") ? JSON.stringify(key) : key;

function leadingTestSplit(graphs: number): Split {
  const all = new Int32Array(graphs).map((_, graph) => graph);
  const tested = Math.floor(TEST_SHARE * graphs);
  return { train: all.slice(tested), validation: new Int32Array(0), test: all.slice(0, tested) };
}
