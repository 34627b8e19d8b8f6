// What scipy.sparse.save_npz writes: the name of a layout, a shape, and that layout's arrays.
import type { SparseMatrix } from "../../graph/graph-data.js";
import { transposedSparse } from "../core/matrices.js";
import type { ArrayArchive } from "./array-archive.js";
import { sparseFromCsr, sparseFromEntries } from "./csr.js";
import { fileError, quote } from "./file-error.js";
import { sparseArray, type StoredArray } from "./stored-array.js";

export const isScipySparse = (archive: ArrayArchive): boolean =>
  ["shape", "data"].every((name) => archive.has(name)) &&
  ["format", "indptr", "row"].some((name) => archive.has(name));

export function openScipySparse(archive: ArrayArchive): StoredArray {
  const shape = [
    ...archive
      .array("shape")
      .withShape(2)
      .indicesBelow(2 ** 31),
  ];
  return sparseArray(archive.path, shape, () => readEntries(archive, shape));
}

function readEntries(archive: ArrayArchive, [rows, columns]: number[]): SparseMatrix {
  // People also save the parts of a matrix by hand, under the same names.
  const likely = archive.has("row") ? "coo" : "csr";
  const [layout] = archive.has("format") ? (archive.texts("format") ?? []) : [likely];
  const data = archive.array("data");
  const compressed = (...shape: number[]) =>
    sparseFromCsr({
      shape,
      data,
      indptr: archive.array("indptr"),
      indices: archive.array("indices"),
    });
  if (layout === "csr") return compressed(rows, columns);
  if (layout === "csc") return transposedSparse(compressed(columns, rows));
  if (layout !== "coo") {
    const cause = `it is a SciPy sparse matrix in the layout ${quote(layout ?? "")}`;
    throw fileError(archive.path, cause, "Save matrix.tocsr() instead");
  }
  const values = data.withShape("entries").floats();
  const side = (name: string, size: number) =>
    archive.array(name).withShape(values.length).indicesBelow(size);
  const [row, column] = [side("row", rows), side("col", columns)];
  return sparseFromEntries(data.place, { rows, columns, row, column, values });
}
