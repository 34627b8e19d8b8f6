import { modelTensors } from "../data/results/run-folder.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { Snapshot } from "../train/snapshot.js";
import { readCheckpoint } from "./checkpoint.js";
import { readRecord, type RunRecord } from "./record.js";

/** The folder of a run, as `openRun` reads it. */
export interface SavedRun {
  readonly folder: string;
  /** The contents of run.json, as the current version of the format has them. */
  readonly record: RunRecord;
  /** The model's parameters and state, by their paths in its modules. */
  readonly weights: ReadonlyMap<string, HostTensor>;
  /** The loss of each step up to the checkpoint. */
  readonly losses: readonly number[];
  /** @internal */
  readonly snapshot: Snapshot;
  /** @internal The options in the file. `record` also has those that a shipped method gained since. */
  readonly storedOptions: RunRecord["options"];
}

export function readRun(folder: string): SavedRun {
  const record = readRecord(folder);
  const snapshot = readCheckpoint(folder, record);
  const weights = modelTensors(snapshot.tensors);
  return {
    folder,
    record,
    weights,
    losses: snapshot.losses.flat(),
    snapshot,
    storedOptions: record.options,
  };
}
