/** The names and the version of a saved run's files. src/runs writes them. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { isFolder, readBytes } from "../files/disk.js";
import { damaged, fileError } from "../files/file-error.js";
import { isRecord } from "../core/json.js";
import { decodeSafetensors, type Safetensors } from "./safetensors.js";

export const RUN_VERSION = 1;
export const RECORD_FILE = "run.json";
export const CHECKPOINT_FILE = "checkpoint.safetensors";

export function parseVersioned(place: string, text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw damaged(place, "it is not JSON");
  }
  if (!isRecord(value) || value.version === undefined) throw damaged(place, "it has no version");
  if (value.version === RUN_VERSION) return value;
  const cause = `its format has version ${JSON.stringify(value.version)}, not ${RUN_VERSION}`;
  throw fileError(place, cause, "Use the release of Arcgrad that wrote it");
}

export function readRunJson(folder: string) {
  const path = join(folder, RECORD_FILE);
  if (!isFolder(folder) || !existsSync(path)) {
    const wayOut = "Give the folder of `arcgrad train --out`, or after --seeds one of its seed-N";
    throw fileError(folder, `it is no saved run, since it holds no ${RECORD_FILE}`, wayOut);
  }
  const record = parseVersioned(path, readBytes(path).toString());
  const { method, options } = record;
  if (typeof method === "string" && isRecord(options)) return { ...record, method, options };
  throw damaged(path, "it names no method and options");
}

export function readCheckpointFile(folder: string): Safetensors {
  const path = join(folder, CHECKPOINT_FILE);
  if (existsSync(path)) return decodeSafetensors(readBytes(path), path);
  throw fileError(folder, `the run has no ${CHECKPOINT_FILE}`, "Finish its training with --resume");
}

/** The model's own tensors. A name that starts with "#" is the state of training. */
export const modelTensors = <T>(tensors: ReadonlyMap<string, T>): Map<string, T> =>
  new Map([...tensors].filter(([name]) => !name.startsWith("#")));
