import { modelTensors } from "../data/results/run-folder.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { Snapshot } from "../train/snapshot.js";
import { readCheckpoint } from "./checkpoint.js";
import { identityOf, readRecord, type RunRecord } from "./record.js";

/** The folder of a run, as `openRun` reads it. */
export interface SavedRun {
  readonly folder: string;
  /** The contents of run.json. */
  readonly record: RunRecord;
  /** The model's parameters and state, by their paths in its modules. */
  readonly weights: ReadonlyMap<string, HostTensor>;
  /** The loss of each step up to the checkpoint. */
  readonly losses: readonly number[];
  /** @internal */
  readonly snapshot: Snapshot;
}

/** Reads a folder that `--out` or `trainRun` wrote, as of its latest checkpoint. It runs no code. */
export async function openRun(folder: string): Promise<SavedRun> {
  const record = readRecord(folder);
  const snapshot = readCheckpoint(folder, identityOf(record));
  const weights = modelTensors(snapshot.tensors);
  return { folder, record, weights, losses: snapshot.losses.flat(), snapshot };
}
