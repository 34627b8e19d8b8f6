/** Reads the files of a saved run, of any version, as the current one has them. src/runs writes them. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { isFolder, readBytes } from "../files/disk.js";
import { damaged, fileError } from "../files/file-error.js";
import { isRecord } from "../core/json.js";
import { checksum } from "./content-hash.js";
import {
  type CheckpointFile,
  currentCheckpoint,
  type JsonObject,
  migrated,
  parseVersioned,
  RUN_VERSION,
} from "./migrations.js";
import { RECORD_MIGRATIONS } from "./record-migrations.js";
import { decodeSafetensors, type Safetensors } from "./safetensors.js";

export { RUN_VERSION };
export const RECORD_FILE = "run.json";
export const CHECKPOINT_FILE = "checkpoint.safetensors";

export function readRunJson(folder: string) {
  const path = join(folder, RECORD_FILE);
  if (!isFolder(folder) || !existsSync(path)) {
    const wayOut = "Give the folder of `arcgrad train --out`, or after --seeds one of its seed-N";
    throw fileError(folder, `it is no saved run, since it holds no ${RECORD_FILE}`, wayOut);
  }
  const stored = parseVersioned(path, readBytes(path).toString());
  const record = migrated<JsonObject>(stored, stored.version, RECORD_MIGRATIONS);
  const { method, options } = record;
  if (typeof method === "string" && isRecord(options))
    return { ...record, version: RUN_VERSION, method, options };
  throw damaged(path, "it names no method and options");
}

export const wrongCheckpoint = (path: string, cause: string) =>
  fileError(path, cause, "Put back this run's own checkpoint, or train again with --overwrite");

function verified(path: string, file: Safetensors): CheckpointFile {
  const { tensors, metadata } = file;
  parseVersioned(path, metadata.arcgrad ?? "{}");
  if (metadata.sha256 === checksum(metadata.arcgrad, tensors)) return currentCheckpoint(path, file);
  throw wrongCheckpoint(path, "its contents do not match their checksum");
}

export function checkpointIn(folder: string): string {
  const path = join(folder, CHECKPOINT_FILE);
  if (existsSync(path)) return path;
  throw fileError(folder, `the run has no ${CHECKPOINT_FILE}`, "Finish its training with --resume");
}

export const readCheckpointFile = (path: string): CheckpointFile =>
  verified(path, decodeSafetensors(readBytes(path), path));

/** The tensors of a checkpoint, or of any other safetensors file. */
export function readWeightsFile(path: string): Safetensors["tensors"] {
  const file = decodeSafetensors(readBytes(path), path);
  return (file.metadata.arcgrad ? verified(path, file) : file).tensors;
}

export const NODE_IDS = "#nodeIds";

/** The ids of the rows of a model's node tables, if it has any. */
export function nodeIdsIn(tensors: Safetensors["tensors"]): string[] | undefined {
  const stored = tensors.get(NODE_IDS);
  return stored && JSON.parse(new TextDecoder().decode(stored.values));
}

/** The model's own tensors. A name that starts with "#" is the state of training. */
export const modelTensors = <T>(tensors: ReadonlyMap<string, T>): Map<string, T> =>
  new Map([...tensors].filter(([name]) => !name.startsWith("#")));
