/** The settings of a run, and what run.json says of them. */
import { resolve } from "node:path";
import type { LoadedData } from "../data/core/dataset.js";
import { describeData, kindOf } from "../data/kinds/kinds.js";
import type { LoadOptions } from "../data/reading/load-options.js";
import type { DataSource } from "../data/reading/typed/sources.js";
import { hashOf } from "../data/results/content-hash.js";
import { namesOf } from "../dsl/checks.js";
import { readsEdgeFeatures } from "../graph/edge-features.js";
import { ArcgradError } from "../ir/errors.js";
import type { Defaults } from "../train/options.js";
import { resolveSampling } from "../train/sampling/sampling.js";
import type { Prepared, TrainSettings } from "../train/train.js";
import { fingerprintOf } from "./fingerprint.js";
import { recordedSource, withFullPaths } from "./load-data-for.js";
import type { SavedRun } from "./read-run.js";
import type { MethodFile, RunPlan } from "./record.js";
import type { StoreSettings } from "./run-store.js";

/** What `trainRun` takes: the settings of `train`, and those of the folder. */
export interface RunSettings<D extends Defaults = Defaults>
  extends TrainSettings<D>, StoreSettings {
  /** What the folder calls the method. `arcgrad embed` finds a shipped one by it, as in "bgrl". */
  readonly name: string;
  /** The file that exports the method, by which `arcgrad embed` finds one of your own. */
  readonly methodFile?: string;
  /** Where the data came from, and how it was read. */
  readonly source?: { readonly path: DataSource; readonly options?: LoadOptions };
  /** A finished run of the same method, whose weights and options this one starts from. */
  readonly from?: SavedRun;
  /** Is told, as a sentence, what was resumed or is worth knowing. */
  readonly onNote?: (note: string) => void;
}

export const RUN_SETTINGS = namesOf<Omit<RunSettings, keyof TrainSettings>>()([
  "name",
  "methodFile",
  "source",
  "from",
  "onNote",
  "out",
  "checkpointEvery",
  "resume",
  "overwrite",
  "onCheckpoint",
]);

export function planOf(
  { task, instance }: Prepared,
  data: LoadedData,
  settings: Omit<RunSettings, "options">,
  methodFile?: MethodFile,
): RunPlan {
  const { name, seed = 0, split, svm, corrupt, pretrained, source, from } = settings;
  if (!name) throw new ArcgradError('The run needs the name of its method, as in name: "bgrl".');
  return {
    method: name,
    methodFile,
    options: instance.options as RunPlan["options"],
    seed,
    task: task.name,
    metric: task.metric,
    protocol: task.protocol,
    holdsOutEdges: Boolean(task.holdsOutEdges),
    evaluate: Boolean(settings.evaluate),
    split,
    svm,
    corrupt,
    sampling: settings.sampling && resolveSampling(settings.sampling),
    pretrained: pretrained && { path: pretrained.path, sha256: hashOf(pretrained.tensors) },
    from: from && { path: resolve(from.folder), sha256: from.record.identity! },
    structure: settings.structure || undefined,
    data: {
      name: data.name,
      kind: data.kind,
      counts: describeData(data),
      ...fingerprintOf(data),
      ...(source && recordedSource(source.path)),
      loadOptions: source?.options && withFullPaths(source.options),
      notes: data.notes,
      readsEdgeFeatures: readsEdgeFeatures(instance.roots, task.graph) || undefined,
      ...kindOf(data).features?.(data),
    },
  };
}
