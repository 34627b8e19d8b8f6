import { join } from "node:path";
import type { ImageSet, InteractionLog } from "../../core/dataset.js";
import { fileError } from "../../files/file-error.js";
import type { FormatName } from "../load-options.js";
import type { StoredData } from "../stored-data.js";
import type { Folder } from "./folder.js";

export type Stored = StoredData | ImageSet | InteractionLog;

export interface Format {
  readonly name: FormatName;
  /** How a user recognises the format, for the message about unknown ones. */
  readonly description: string;
  /** If the file is in this format, a key that all the files of its data set share. */
  claim(folder: Folder, file: string): string | undefined;
  read(folder: Folder, key: string): Stored | Promise<Stored>;
}

export function requireFiles(folder: Folder, format: string, required: readonly string[]): void {
  const missing = required.filter((file) => !folder.files.includes(file));
  if (missing.length === 0) return;
  const archives = folder.files.filter((file) => /\.npz$/.test(file) && !file.includes("_split_"));
  const otherWay = archives.length > 0 ? `, or load ${join(folder.path, archives[0])} instead` : "";
  const cause = `this ${format} folder lacks ${missing.join(", ")}`;
  throw fileError(folder.path, cause, `Add what is missing${otherWay}`);
}
