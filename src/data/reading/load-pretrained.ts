import { basename, resolve } from "node:path";
import type { FeatureSchema } from "../features/feature-schema.js";
import { isFolder } from "../files/disk.js";
import type { FeatureRecord } from "../kinds/kind.js";
import {
  checkpointIn,
  modelTensors,
  nodeIdsIn,
  readRunJson,
  readWeightsFile,
} from "../results/run-folder.js";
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
  /** For a saved run: how its features were made. Other data is read by the rules of that version. */
  readonly featureSchema?: FeatureSchema;
  /** @internal The id of each row of its node tables. */
  readonly nodeIds?: readonly string[];
}

/** Reads a safetensors file, or the folder of a saved run. */
export async function loadPretrained(path: string): Promise<Pretrained> {
  const origin = { name: basename(resolve(path)), path: resolve(path) };
  if (!isFolder(path)) return { ...origin, tensors: readWeightsFile(path) };
  const record = readRunJson(path);
  const { method, options } = record;
  const { data } = record as { data?: FeatureRecord };
  const stored = readWeightsFile(checkpointIn(path));
  const weights = { tensors: modelTensors(stored), nodeIds: nodeIdsIn(stored) };
  return { ...origin, ...weights, run: { method, options }, featureSchema: data?.featureSchema };
}
