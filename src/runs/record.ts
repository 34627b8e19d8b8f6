/** run.json: what a run was given, where it ran, and what came of it. */
import { join } from "node:path";
import type { BackendName } from "../backends/engine.js";
import type { LoadedData } from "../data/core/dataset.js";
import type { NodeRange } from "../data/core/graph-types.js";
import { isRecord } from "../data/core/json.js";
import type { FeatureSchema } from "../data/features/feature-schema.js";
import { damaged } from "../data/files/file-error.js";
import type { LoadOptions } from "../data/reading/load-options.js";
import type { DataSource, RelationFile } from "../data/reading/typed/sources.js";
import { readRunJson, RECORD_FILE } from "../data/results/run-folder.js";
import type { Spread } from "../eval/collapse.js";
import type { TaskName } from "../train/context.js";
import type { OptionValue } from "../train/options.js";
import type { TaskSettings } from "../train/tasks/settings.js";
import type { TrainResult } from "../train/train.js";
import type { Fingerprint } from "./fingerprint.js";

export interface FileReference {
  readonly path?: string;
  readonly sha256: string;
}

export interface MethodFile extends FileReference {
  /** One hash of the file and all that it imports. Absent where that is not known. */
  readonly withImports?: string;
}

export interface DataRecord extends Fingerprint {
  readonly name: string;
  readonly kind: LoadedData["kind"];
  /** As `arcgrad info` gives them. */
  readonly counts: Readonly<Record<string, string | number>>;
  readonly path?: string;
  /** In place of `path`, for a typed graph that was read from a file for each relation. */
  readonly relations?: readonly RelationFile[];
  readonly loadOptions?: LoadOptions;
  readonly featureSchema?: FeatureSchema;
  /** Only then must other data have the same edge features. */
  readonly readsEdgeFeatures?: boolean;
  /** By column, the share of rows whose category was missing or too rare for a feature. */
  readonly categoryGaps?: Readonly<Record<string, number>>;
  /** The rows of each type of node, in a typed graph. */
  readonly nodeTypes?: readonly NodeRange[];
  readonly notes: readonly string[];
}

/** All that is known before the first step. */
export interface RunPlan extends Pick<
  TaskSettings,
  "split" | "svm" | "corrupt" | "sampling" | "structure"
> {
  readonly method: string;
  /** The name of the score. 1.0 did not record it. */
  readonly metric?: string;
  /** For a method that does not ship with Arcgrad. */
  readonly methodFile?: MethodFile;
  /** Every option, those at their defaults too. */
  readonly options: Readonly<Record<string, OptionValue>>;
  readonly seed: number;
  readonly task: TaskName;
  /** For people to read. */
  readonly protocol: string;
  /** Whether edges were kept out of training, to score on. */
  readonly holdsOutEdges?: boolean;
  readonly evaluate: boolean;
  readonly pretrained?: FileReference;
  /** The run whose weights this one started from. The hash is its identity. */
  readonly from?: FileReference;
  readonly data: DataRecord;
}

export interface RunResult extends Pick<
  TrainResult,
  "stepMs" | "firstStepMs" | "metric" | "warnings"
> {
  readonly steps: number;
  readonly spread?: Spread;
  /** The files that the run wrote when it finished. */
  readonly files: readonly string[];
}

/** The contents of run.json. */
export interface RunRecord extends RunPlan {
  readonly version: number;
  /** Ties the checkpoint to this file. It is given when the run starts, and never changes. */
  readonly identity?: string;
  readonly status: "training" | "finished";
  /** Those of the latest session, if the run was resumed. */
  readonly backend: BackendName;
  readonly device: string;
  readonly result?: RunResult;
}

/** Where the data of a run came from, if the run says. */
export const sourceOf = ({ data }: RunPlan): DataSource | undefined => data.relations ?? data.path;

export function readRecord(folder: string): RunRecord {
  const record: Record<string, unknown> = readRunJson(folder);
  const { identity, seed, task, status, data, result, methodFile } = record;
  const isSound = {
    identity: typeof identity === "string",
    seed: Number.isInteger(seed),
    task: typeof task === "string",
    status: status === "training" || status === "finished",
    data:
      isRecord(data) && [data.parts, data.counts].every(isRecord) && typeof data.hash === "string",
    result:
      status !== "finished" ||
      (isRecord(result) && [result.files, result.warnings].every(Array.isArray)),
    methodFile: !methodFile || (isRecord(methodFile) && typeof methodFile.path === "string"),
  };
  const [wrong] = Object.entries(isSound).find(([, sound]) => !sound) ?? [];
  if (wrong) throw damaged(join(folder, RECORD_FILE), `its "${wrong}" is missing or malformed`);
  return record as unknown as RunRecord;
}
