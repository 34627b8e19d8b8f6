// A graph with its features and labels, as arrays under the names that papers usually give them.
import { sparseIfMostlyZero, transposed } from "../../core/matrices.js";
import { isSparse, type Matrix } from "../../../graph/graph-data.js";
import { fileError, invalid, quote, quoteAll } from "../../files/file-error.js";
import { checkCount } from "../../files/limits.js";
import { isVector, type StoredArray } from "../../files/stored-array.js";
import { type LoadOptions, NO_COLUMN } from "../load-options.js";
import type { StoredData } from "../stored-data.js";
import { graphOfArray, isSquare } from "./matrix-graph.js";
import { labelsOfArray, type RowLabels } from "./matrix-labels.js";

export type NamedArrays = ReadonlyMap<string, StoredArray>;

const USUAL_NAMES = {
  adjacency: "network a adj adjacency adjmatrix adjacencymatrix w net graph g edges edgelist",
  features: "x attributes features feature fea feat feats attr attrb nodefeatures embeddings",
  labels: "group y label labels gnd class classes nodelabels",
  ids: "ids nodeids nodenames nodename names",
};

/** Letter case, underscores and an enclosing structure do not count. */
export function findArray(arrays: NamedArrays, role: keyof typeof USUAL_NAMES): string | undefined {
  const keyOf = (name: string) => name.replace(/^.*\.|_/g, "").toLowerCase();
  const names = [...arrays.keys()];
  const usual = USUAL_NAMES[role].split(" ");
  return usual.flatMap((key) => names.filter((name) => keyOf(name) === key))[0];
}

export function readNamedArrays(
  { path, name, format }: Record<"path" | "name" | "format", string>,
  arrays: NamedArrays,
  options: LoadOptions,
): StoredData {
  const [notes, unused] = [new Array<string>(), new Map(arrays)];
  const take = (key: string | undefined) => {
    const array = key === undefined ? undefined : unused.get(key);
    if (key !== undefined) unused.delete(key);
    return array;
  };
  const adjacency = findAdjacency(path, arrays, options);
  const described = arrays.get(findArray(arrays, "features") ?? "?")?.shape[0];
  const graph = graphOfArray(take(adjacency)!, options, described);
  if (adjacency !== "") notes.push(`The edges come from ${quote(adjacency)}.`);
  const perNode = (key: string | undefined) => {
    const array = graph.nodeTypes ? undefined : take(key);
    return array && withRows(array, graph.nodes, notes);
  };

  const features = perNode(findArray(unused, "features"));
  const { labelColumn } = options;
  const labelName =
    labelColumn && unused.has(labelColumn) ? labelColumn : findArray(unused, "labels");
  const labelArray = labelColumn === NO_COLUMN ? undefined : perNode(labelName);
  const labels: RowLabels | undefined = labelArray && labelsOfArray(labelArray, labelName!, notes);
  const ids = distinctIds(unused.get(findArray(unused, "ids") ?? ""), graph.nodes);
  if (ids) take(findArray(unused, "ids"));
  if (unused.size > 0) notes.push(`Arrays that were not used: ${quoteAll([...unused.keys()])}.`);
  return {
    name,
    format,
    ...graph,
    ...(ids && { nodeIds: ids }),
    features: features && featuresOfArray(features),
    ...labels,
    splits: [],
    notes,
  };
}

export function featuresOfArray(array: StoredArray): Matrix {
  checkCount(array.place, Math.max(0, ...array.shape), "rows or columns");
  const matrix = array.matrix();
  if (matrix.rows * matrix.columns === 0) throw invalid(array.place, "it is empty");
  return isSparse(matrix) ? matrix : sparseIfMostlyZero(matrix);
}

function findAdjacency(path: string, arrays: NamedArrays, { bipartite }: LoadOptions): string {
  const unnamed = arrays.size === 1 ? ["", "arr_0"].find((name) => arrays.has(name)) : undefined;
  const named = findArray(arrays, "adjacency") ?? unnamed;
  if (named !== undefined) return named;
  const others = [findArray(arrays, "features"), findArray(arrays, "labels")];
  const fits = (array: StoredArray) =>
    !array.holdsText && (bipartite ? !isVector(array) : isSquare(array));
  const found = [...arrays].filter(([name, array]) => fits(array) && !others.includes(name));
  if (found.length === 1) return found[0][0];
  const cause =
    found.length === 0
      ? `its arrays (${quoteAll([...arrays.keys()])}) are in no known layout`
      : `each of ${quoteAll(found.map(([name]) => name))} could be its adjacency matrix`;
  const wayOut =
    "Store one adjacency matrix as A, or the edges as edge_index, and any features and labels as x and y";
  throw fileError(path, cause, wayOut);
}

/** MATLAB's users often give each node a column. */
function withRows(array: StoredArray, nodes: number, notes: string[]): StoredArray {
  const { place, shape } = array;
  if (shape[0] === nodes) return array;
  if (shape.length !== 2 || shape[1] !== nodes) {
    throw invalid(place, `its shape is [${shape.join(", ")}], but the graph has ${nodes} nodes`);
  }
  if (!isVector(array)) notes.push(`Each column of ${place} was taken as a node.`);
  return turned(array);
}

export function turned(array: StoredArray): StoredArray {
  const shape = array.shape.toReversed();
  checkCount(array.place, Math.max(...shape), "rows or columns");
  return { ...array, shape, matrix: (gaps) => transposed(array.matrix(gaps)) };
}

function distinctIds(array: StoredArray | undefined, nodes: number): string[] | undefined {
  if (!array || !isVector(array) || Math.max(...array.shape) !== nodes) return undefined;
  const ids = array.texts();
  return new Set(ids).size === nodes && !ids.includes("") ? ids : undefined;
}
