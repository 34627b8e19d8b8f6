/** run.json: what a run was given, where it ran, and what came of it. */
import { join } from "node:path";
import type { BackendName } from "../backends/engine.js";
import type { FeatureSchema } from "../data/features/feature-schema.js";
import type { LoadedData } from "../data/core/dataset.js";
import { damaged } from "../data/files/file-error.js";
import { isRecord } from "../data/core/json.js";
import type { LoadOptions } from "../data/reading/load-options.js";
import { readRunJson, RECORD_FILE } from "../data/results/run-folder.js";
import type { Spread } from "../report/survey.js";
import type { TaskName } from "../train/context.js";
import type { OptionValue } from "../train/options.js";
import type { TaskSettings } from "../train/tasks/choose.js";
import type { TrainResult } from "../train/train.js";
import { type Fingerprint, hashOf } from "./fingerprint.js";

export interface FileReference {
  readonly path?: string;
  readonly sha256: string;
}

export interface DataRecord extends Fingerprint {
  readonly name: string;
  readonly kind: LoadedData["kind"];
  /** As `arcgrad info` gives them. */
  readonly counts: Readonly<Record<string, string | number>>;
  readonly path?: string;
  readonly loadOptions?: LoadOptions;
  readonly featureSchema?: FeatureSchema;
  readonly notes: readonly string[];
}

/** All that is known before the first step. */
export interface RunPlan extends Pick<TaskSettings, "split" | "svm" | "corrupt" | "sampling"> {
  readonly method: string;
  /** For a method that does not ship with Arcgrad. */
  readonly methodFile?: FileReference;
  /** Every option, those at their defaults too. */
  readonly options: Readonly<Record<string, OptionValue>>;
  readonly seed: number;
  readonly task: TaskName;
  readonly protocol: string;
  readonly evaluate: boolean;
  readonly pretrained?: FileReference;
  readonly data: DataRecord;
}

export interface RunResult extends Pick<TrainResult, "stepMs" | "firstStepMs" | "metric"> {
  readonly steps: number;
  readonly spread?: Spread;
  /** The files that the run wrote when it finished. */
  readonly files: readonly string[];
}

/** The contents of run.json. */
export interface RunRecord extends RunPlan {
  readonly version: number;
  readonly status: "training" | "finished";
  /** Those of the latest session, if the run was resumed. */
  readonly backend: BackendName;
  readonly device: string;
  readonly result?: RunResult;
}

/** What must not change when a run is resumed, under the names that a message uses. */
function settingsOf(plan: RunPlan): Record<string, unknown> {
  const options = Object.entries(plan.options).map(([name, value]) => [
    `the option ${name}`,
    value,
  ]);
  return {
    "the method": plan.method,
    ...Object.fromEntries(options),
    "the seed": plan.seed,
    "the task": plan.task,
    "the protocol": plan.protocol,
    scoring: plan.evaluate ? "on" : "off",
    "the batch size": plan.sampling?.batchSize,
    "the fanout": plan.sampling?.fanout,
    "the hash of the pretrained weights": plan.pretrained?.sha256,
  };
}

export const identityOf = (plan: RunPlan): string => hashOf([settingsOf(plan), plan.data.hash]);

/** Each way in which a plan is not the saved one, as a clause. */
export function differences(saved: RunPlan, plan: RunPlan): string[] {
  if (saved.method !== plan.method) return [`the method was ${saved.method} and is ${plan.method}`];
  const [was, is] = [settingsOf(saved), settingsOf(plan)];
  const shown = (value: unknown) => (value === undefined ? "not set" : `${value}`);
  const settings = Object.keys({ ...was, ...is })
    .filter((name) => shown(was[name]) !== shown(is[name]))
    .map((name) => `${name} was ${shown(was[name])} and is ${shown(is[name])}`);
  if (saved.data.hash === plan.data.hash) return settings;
  const { parts, path = saved.data.name } = saved.data;
  const changed = Object.keys(parts).filter((part) => parts[part] !== plan.data.parts[part]);
  return [`the data has other ${changed.join(", ") || "contents"} than ${path} had`, ...settings];
}

export function readRecord(folder: string): RunRecord {
  const record: Record<string, unknown> = readRunJson(folder);
  const { seed, task, status, data, result, methodFile } = record;
  const isSound = {
    seed: Number.isInteger(seed),
    task: typeof task === "string",
    status: status === "training" || status === "finished",
    data:
      isRecord(data) && [data.parts, data.counts].every(isRecord) && typeof data.hash === "string",
    result: status !== "finished" || (isRecord(result) && Array.isArray(result.files)),
    methodFile: !methodFile || (isRecord(methodFile) && typeof methodFile.path === "string"),
  };
  const [wrong] = Object.entries(isSound).find(([, sound]) => !sound) ?? [];
  if (wrong) throw damaged(join(folder, RECORD_FILE), `its "${wrong}" is missing or malformed`);
  return record as unknown as RunRecord;
}
