import { basename, join } from "node:path";
import { isFolder, readBytes } from "./files/disk.js";
import { damaged } from "./files/file-error.js";
import { isRecord } from "./json.js";
import { decodeSafetensors } from "./results/safetensors.js";
import type { StoredTensor } from "./results/stored-tensor.js";

/** Weights that a method starts from. */
export interface Pretrained {
  /** What messages call them. */
  readonly name: string;
  readonly tensors: ReadonlyMap<string, StoredTensor>;
  /** For a saved run: what was trained. The tensors are named by their paths in its modules. */
  readonly run?: { readonly method: string; readonly options: Readonly<Record<string, unknown>> };
}

function readRun(path: string): Pretrained["run"] {
  const text = readBytes(path).toString();
  let record: unknown;
  try {
    record = JSON.parse(text);
  } catch {
    throw damaged(path, "it is not JSON");
  }
  if (isRecord(record) && typeof record.method === "string" && isRecord(record.options)) {
    return { method: record.method, options: record.options };
  }
  throw damaged(path, "it names no method and options");
}

/** Reads a safetensors file, or the folder of a saved run. */
export async function loadPretrained(path: string): Promise<Pretrained> {
  const run = isFolder(path) ? readRun(join(path, "run.json")) : undefined;
  const file = run ? join(path, "checkpoint.safetensors") : path;
  return { name: basename(path), tensors: decodeSafetensors(readBytes(file), file).tensors, run };
}
