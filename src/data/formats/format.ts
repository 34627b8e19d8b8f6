import { join } from "node:path";
import type { Matrix } from "../../graph/graph-data.js";
import type { Split } from "../dataset.js";
import type { EdgeList } from "../edges.js";
import { fileError } from "../files/file-error.js";
import type { Labelling } from "./labels.js";

export interface Folder {
  readonly path: string;
  readonly files: readonly string[];
}

/** What a reader found, with every index checked. The edges are as the files list them. */
export interface StoredData {
  readonly name: string;
  readonly format: string;
  readonly nodes: number;
  readonly edges: EdgeList;
  readonly features?: Matrix;
  readonly labelling?: Labelling;
  /** Present when the data is a set of graphs, in which case the labels belong to graphs. */
  readonly batch?: { readonly graphs: number; readonly graphOfNode: Int32Array };
  readonly splits: readonly Split[];
  readonly notes: readonly string[];
}

export interface Format {
  /** How a user recognises the format, for the message about unknown ones. */
  readonly description: string;
  /** If the file is in this format, a key that all the files of its data set share. */
  claim(folder: Folder, file: string): string | undefined;
  read(folder: Folder, key: string): StoredData | Promise<StoredData>;
}

export function requireFiles(folder: Folder, format: string, required: readonly string[]): void {
  const missing = required.filter((file) => !folder.files.includes(file));
  if (missing.length === 0) return;
  const archives = folder.files.filter((file) => /\.npz$/.test(file) && !file.includes("_split_"));
  const otherWay = archives.length > 0 ? `, or load ${join(folder.path, archives[0])} instead` : "";
  const cause = `this ${format} folder lacks ${missing.join(", ")}`;
  throw fileError(folder.path, cause, `Add what is missing${otherWay}`);
}
