import { join, parse } from "node:path";
import { readHead } from "../files/disk.js";
import { fileError } from "../files/file-error.js";
import { NpzArchive } from "../files/npz-archive.js";
import { LOCAL_HEADER } from "../files/zip.js";
import type { Format } from "./format.js";
import { readCsrLayout } from "./npz-csr.js";
import { readPlatonovLayout } from "./npz-platonov.js";

export const npz: Format = {
  description: "an npz file (CSR or Platonov layout)",

  claim(folder, file) {
    // The extension counts too, so that a damaged archive is reported as one.
    if (file.endsWith(".npz")) return file;
    const head = readHead(join(folder.path, file), 128).toString("latin1");
    return head.startsWith(LOCAL_HEADER) && head.includes(".npy") ? file : undefined;
  },

  read(folder, file) {
    const archive = new NpzArchive(join(folder.path, file));
    const { name } = parse(file);
    if (archive.has("adj_indptr")) return readCsrLayout(archive, name);
    if (archive.has("edges")) return readPlatonovLayout(archive, name);
    throw fileError(
      archive.path,
      `its arrays (${archive.names.join(", ")}) are in no known graph layout`,
      "Store adj_data, adj_indices, adj_indptr and adj_shape, or edges and node_features",
    );
  },
};
