import { type ArrayArchive, openSafetensors } from "../../files/array-archive.js";
import { readUnpacked } from "../../files/gzip.js";
import { checkCount } from "../../files/limits.js";
import { openNpy } from "../../files/npy-file.js";
import { NpzArchive } from "../../files/npz-archive.js";
import { isScipySparse } from "../../files/scipy-sparse.js";
import type { LoadOptions } from "../load-options.js";
import { asExpected } from "./aliases.js";
import { arraysIn, oneArray } from "./array-files.js";
import { readNamedArrays } from "./named-arrays.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format, Stored } from "../formats/format.js";
import { readImageArrays } from "../formats/images.js";
import { readCsrLayout } from "./npz-csr.js";
import { readPlatonovLayout } from "./npz-platonov.js";
import { readPygLayout } from "../formats/pyg-arrays.js";

export const arrays: Format = {
  name: "arrays",
  description: "an npz or safetensors file (PyG, SciPy, CSR or Platonov layout, or images)",
  claim: (folder, file) => (containerOf(folder, file) ? file : undefined),

  read(folder, file) {
    const { options } = folder;
    const [path, name, container] = [folder.pathOf(file), stemOf(file), containerOf(folder, file)];
    if (container === "npy") {
      const origin = { path, name, format: "arrays" };
      return readNamedArrays(origin, oneArray(openNpy(path, readUnpacked(path))), options);
    }
    const archive = container === "safetensors" ? openSafetensors(path) : new NpzArchive(path);
    const stored = readLayout(archive, name, options);
    if ("nodes" in stored) checkCount(path, stored.nodes, "nodes");
    return stored;
  },
};

function readLayout(archive: ArrayArchive, name: string, options: LoadOptions): Stored {
  const expected = () => asExpected(archive, options);
  if (archive.has("edge_index")) return readPygLayout(expected(), name);
  if (archive.has("adj_indptr")) return readCsrLayout(expected(), name);
  if (archive.has("edges") && archive.has("node_features"))
    return readPlatonovLayout(expected(), name);
  if (archive.has("images"))
    return readImageArrays(asExpected(archive, { rules: options.rules }), name);
  const format = isScipySparse(archive) ? "scipy-sparse" : "arrays";
  return readNamedArrays({ path: archive.path, name, format }, arraysIn(archive), options);
}

/** The extension counts too, so that a damaged archive is reported as one. */
function containerOf(folder: Folder, file: string): string | undefined {
  const syntax = folder.syntax(file);
  if (syntax === "npz" || syntax === "safetensors") return syntax;
  // In a folder, a single array is more likely the features or the labels of another file.
  if (syntax === "npy") return folder.candidates.length === 1 ? syntax : undefined;
  return /\.(npz|safetensors)$/.exec(file)?.[1];
}
