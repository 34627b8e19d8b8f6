// An array of features or labels that is given beside the graph, with a row for each node.
import type { Matrix } from "../../../graph/graph-data.js";
import { countingIds } from "../../core/dataset.js";
import { fileError, quoteAll } from "../../files/file-error.js";
import { checkCount, checkDeclaredNodes } from "../../files/limits.js";
import { isVector } from "../../files/stored-array.js";
import { guessesAsRelease1, type LoadOptions } from "../load-options.js";
import type { StoredData } from "../stored-data.js";
import { openArrays } from "./array-files.js";
import { labelColumn, labelsOfArray, type RowLabels } from "./matrix-labels.js";
import { featuresOfArray, findArray, type NamedArrays, turned } from "./named-arrays.js";

export interface NodeArray extends RowLabels {
  readonly rows: number;
  /** Present if the file names its rows. */
  readonly ids?: readonly string[];
  readonly features?: Matrix;
}

/** In these, a node is a position in a matrix, which users count from 0 or from 1. */
const MATRIX_FORMATS = ["matrix-market", "matlab", "scipy-sparse", "arrays"];

/** Undefined for a file that holds no arrays. */
export function readNodeArray(
  stored: StoredData,
  path: string,
  role: "nodes" | "features" | "labels",
  options: LoadOptions,
  notes: string[],
): NodeArray | undefined {
  const arrays = openArrays(path, options, notes);
  if (!arrays) return undefined;
  const name = chooseArray(path, arrays, role === "labels" ? role : "features", options);
  let array = arrays.get(name)!;
  if (role === "labels" && guessesAsRelease1(options)) {
    const texts = array.texts();
    const cells = texts.includes("0") ? texts.map((text) => (text === "-1" ? "" : text)) : texts;
    return { rows: cells.length, columns: [labelColumn(path, "label", cells)] };
  }
  if (array.shape.length === 2 && array.shape[0] === 1 && stored.nodes > 1) array = turned(array);
  const [rows = 1] = array.shape;
  checkCount(path, rows, "rows");
  if (rows > stored.nodes)
    checkDeclaredNodes(path, rows, stored.edges.source.length + stored.nodes);
  if (role === "nodes" && isVector(array)) return { rows, ids: array.texts(), columns: [] };
  const ids = idsIn(arrays, name, rows);
  if (role !== "labels") return { rows, ids, columns: [], features: featuresOfArray(array) };
  return { rows, ids, ...labelsOfArray(array, name || "label", notes) };
}

function chooseArray(
  path: string,
  arrays: NamedArrays,
  role: "features" | "labels",
  { labelColumn: asked = "" }: LoadOptions,
): string {
  const names = [...arrays.keys()];
  if (role === "labels" && arrays.has(asked)) return asked;
  const name = names.length === 1 ? names[0] : findArray(arrays, role);
  if (name !== undefined) return name;
  const wayOut = role === "labels" ? "Name it with --label-column" : "Save it as x, or alone";
  throw fileError(path, `it is unclear which array (${quoteAll(names)}) holds the ${role}`, wayOut);
}

function idsIn(arrays: NamedArrays, chosen: string, rows: number): string[] | undefined {
  const name = findArray(arrays, "ids");
  const array = name === chosen || name === undefined ? undefined : arrays.get(name);
  if (!array || !isVector(array)) return undefined;
  const length = Math.max(...array.shape);
  if (length === rows) return array.texts();
  // Our own embeddings.safetensors stores its ids as the bytes of a JSON list.
  const list = jsonListIn(Buffer.from(array.matrix().values));
  if (list?.length === rows) return list.map(String);
  throw fileError(array.place, `it has ${length} ids for ${rows} rows`, "Save one id for each row");
}

function jsonListIn(bytes: Buffer): unknown[] | undefined {
  try {
    return bytes.toString("latin1", 0, 2) === '["' ? JSON.parse(bytes.toString()) : undefined;
  } catch {
    return undefined;
  }
}

/** Counts the rows of an adjacency matrix from 0 or from 1, whichever alone fits a table's ids. */
export function numberedAs(stored: StoredData, path: string, ids: readonly string[]): StoredData {
  const { format, nodes, nodeIds, nodesFromEdges } = stored;
  if (!MATRIX_FORMATS.includes(format) || nodesFromEdges) return stored;
  const first = nodeIds?.[0] === "1" ? 1 : 0;
  if (nodeIds?.some((id, node) => id !== String(first + node))) return stored;
  const fits = (from: number) =>
    ids.every((id) => /^\d+$/.test(id) && +id >= from && +id < from + nodes);
  if (fits(first) || !fits(1 - first)) return stored;
  const note = `The rows of the matrix were numbered from ${1 - first}, as the ids in ${path} are.`;
  return { ...stored, nodeIds: countingIds(nodes, 1 - first), notes: [...stored.notes, note] };
}
