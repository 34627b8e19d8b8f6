import { basename, resolve } from "node:path";
import { isFolder } from "../files/disk.js";
import { checkpointIn, modelTensors, readRunJson, readWeightsFile } from "../results/run-folder.js";
import type { StoredTensor } from "../results/stored-tensor.js";

/** Weights that a method starts from. */
export interface Pretrained {
  /** What messages call them. */
  readonly name: string;
  /** The file or folder that they were read from. */
  readonly path?: string;
  readonly tensors: ReadonlyMap<string, StoredTensor>;
  /** For a saved run: what was trained. The tensors are named by their paths in its modules. */
  readonly run?: { readonly method: string; readonly options: Readonly<Record<string, unknown>> };
}

/** Reads a safetensors file, or the folder of a saved run. */
export async function loadPretrained(path: string): Promise<Pretrained> {
  const origin = { name: basename(resolve(path)), path: resolve(path) };
  if (!isFolder(path)) return { ...origin, tensors: readWeightsFile(path) };
  const { method, options } = readRunJson(path);
  const tensors = modelTensors(readWeightsFile(checkpointIn(path)));
  return { ...origin, tensors, run: { method, options } };
}
