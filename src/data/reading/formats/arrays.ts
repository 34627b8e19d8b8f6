import { type ArrayArchive, openSafetensors } from "../../files/array-archive.js";
import { fileError, quoteAll } from "../../files/file-error.js";
import { NpzArchive } from "../../files/npz-archive.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";
import { readImageArrays } from "./images.js";
import { readCsrLayout } from "./npz-csr.js";
import { readPlatonovLayout } from "./npz-platonov.js";
import { readPygLayout } from "./pyg-arrays.js";

export const arrays: Format = {
  name: "arrays",
  description: "an npz or safetensors file (PyG, CSR or Platonov layout, or images)",
  claim: (folder, file) => (containerOf(folder, file) ? file : undefined),

  read(folder, file) {
    const path = folder.pathOf(file);
    const isSafetensors = containerOf(folder, file) === "safetensors";
    const archive: ArrayArchive = isSafetensors ? openSafetensors(path) : new NpzArchive(path);
    const name = stemOf(file);
    if (archive.has("edge_index")) return readPygLayout(archive, name);
    if (archive.has("adj_indptr")) return readCsrLayout(archive, name);
    if (archive.has("edges")) return readPlatonovLayout(archive, name);
    if (archive.has("images")) return readImageArrays(archive, name);
    throw fileError(
      path,
      `its arrays (${quoteAll(archive.names)}) are in no known layout`,
      "Store edge_index and, if there are any, x and y, as PyTorch Geometric names them",
    );
  },
};

/** The extension counts too, so that a damaged archive is reported as one. */
function containerOf(folder: Folder, file: string): string | undefined {
  const syntax = folder.syntax(file);
  if (syntax === "npz" || syntax === "safetensors") return syntax;
  return /\.(npz|safetensors)$/.exec(file)?.[1];
}
