import type { SparseMatrix } from "../../graph/graph-data.js";
import { sparseFromCsr } from "./csr.js";
import { readBytes } from "./disk.js";
import { damaged } from "./file-error.js";
import { NumpyArray } from "./numpy-array.js";
import { parsePickle, type Pickled, PickledObject, pickledText } from "./pickle.js";

// Each name as Python 2 wrote it, then as later versions do where that differs.
const DATA_GLOBALS = new Set([
  "scipy.sparse.csr.csr_matrix",
  "scipy.sparse._csr.csr_matrix",
  "numpy.core.multiarray._reconstruct",
  "numpy._core.multiarray._reconstruct",
  "numpy.ndarray",
  "numpy.dtype",
  "collections.defaultdict",
  "__builtin__.list",
  "builtins.list",
]);

const readPickle = (path: string) => parsePickle(path, readBytes(path), DATA_GLOBALS);

const isObject = (value: Pickled | undefined, name: string): value is PickledObject =>
  value instanceof PickledObject && value.name.endsWith(`.${name}`);

const isShape = (value: Pickled | undefined): value is number[] =>
  Array.isArray(value) && value.every((size) => typeof size === "number" && size >= 0);

export function readPickledArray(path: string): NumpyArray {
  return toArray(path, readPickle(path));
}

export function readPickledCsr(path: string): SparseMatrix {
  const matrix = readPickle(path);
  const fields = isObject(matrix, "csr_matrix") ? matrix.state : null;
  const shape = fields instanceof Map ? fields.get("_shape") : null;
  if (!(fields instanceof Map) || !isShape(shape) || shape.length !== 2) {
    throw damaged(path, "it does not hold a SciPy CSR matrix");
  }
  const part = (name: string) => toArray(`${path}, array ${name}`, fields.get(name));
  const [indptr, indices, data] = ["indptr", "indices", "data"].map(part);
  return sparseFromCsr({ shape, indptr, indices, data });
}

export function readPickledDict(path: string): Map<Pickled, Pickled> {
  const dict = readPickle(path);
  if (dict instanceof Map) return dict;
  if (isObject(dict, "defaultdict")) return dict.items;
  throw damaged(path, "it does not hold a Python dict");
}

function toArray(place: string, array: Pickled | undefined): NumpyArray {
  const state = isObject(array, "_reconstruct") && Array.isArray(array.state) ? array.state : [];
  const [, shape, type, fortranOrder, bytes] = state;
  if (!isShape(shape) || !isObject(type, "dtype") || !Buffer.isBuffer(bytes)) {
    throw damaged(place, "it does not hold a NumPy array of numbers");
  }
  const byteOrder = Array.isArray(type.state) ? pickledText(type.state[1]) : undefined;
  const dtype = `${byteOrder ?? "?"}${pickledText(type.args[0]) ?? "?"}`;
  return new NumpyArray(place, { dtype, shape, fortranOrder: Boolean(fortranOrder) }, bytes);
}
