import type { BackendName } from "../backends/engine.js";
import type { LoadedData } from "../data/core/dataset.js";
import { ArcgradError } from "../ir/errors.js";
import { HostTensor } from "../ir/host-tensor.js";
import type { TaskName } from "./context.js";
import type { Instance } from "./instantiate.js";
import { DIVERGENCE_ADVICE, DivergenceError, runPhases } from "./loop.js";
import { formFor, type Method } from "./method.js";
import type { Figures, Inference, Outcome } from "./model.js";
import type { Defaults } from "./options.js";
import { checkSettings, inSession, prepare, type Prepared, type TrainSettings } from "./prepare.js";
import type { Checkpoints } from "./snapshot.js";
import { isScored, type TaskSettings } from "./tasks/choose.js";
import type { Score } from "./tasks/task.js";

export { prepare, type Prepared, type TrainSettings };

/** The score of a run. Accuracy, AUC and NMI are in percent. */
export interface Metric extends Pick<Score, "test" | "validation"> {
  readonly name: string;
  readonly protocol: string;
  /** The test score of the same model before training. */
  readonly untrained: number;
  /** The test score with the features in place of the embeddings, if it was asked for. */
  readonly rawFeatures?: number;
  /** The task's further measures, and the figures that the model reports. */
  readonly extra: Figures;
}

/** What `train` gives. `metric` is there if the run was scored. */
export interface TrainResult {
  readonly backend: BackendName;
  readonly device: string;
  readonly task: TaskName;
  /** One row for each node, graph of a set, image or user. A generator has no rows. */
  readonly embedding: HostTensor;
  /** What the task writes, such as generated graphs, by file name. */
  readonly files: Readonly<Record<string, string>>;
  readonly losses: readonly number[];
  /** The median time of the steps after the first, and the first with its compilation. */
  readonly stepMs: number;
  readonly firstStepMs: number;
  readonly metric?: Metric;
  /** Sentences on why the result may not mean what you think. Empty where nothing is amiss. */
  readonly warnings?: readonly string[];
}

const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

async function ownFigures({ model }: Instance, outcome: Outcome<unknown>): Promise<Figures> {
  const figures = (await model.report?.(outcome)) ?? {};
  for (const [name, value] of Object.entries(figures)) {
    if ([value].flat().every(Number.isFinite)) continue;
    throw new ArcgradError(`The model reports ${name} as ${value}. Give finite numbers.`);
  }
  return figures;
}

/** The score of the starting weights, under a classifier that is fitted to them. */
function untrainedScore(prepared: Prepared): Promise<Score> {
  const { task, instance } = prepared;
  const phases = instance.phases.filter(({ readout }) => readout);
  return inSession(prepared, async (session) => {
    await runPhases(session, { ...instance, phases });
    return task.score(session, instance.model);
  });
}

/** The model's embedding for all the data. `when` ends the message about one that is not finite. */
export async function collectEmbedding(
  inference: Inference<unknown>,
  { model }: Instance,
  when: string,
) {
  if (!model.embedding) return new HostTensor(new Float32Array(), [0, 0]);
  const embedding = await inference.collect(model.embedding);
  if (embedding.data.every(Number.isFinite)) return embedding;
  throw new DivergenceError(`The embedding is not finite ${when}. ${DIVERGENCE_ADVICE}`);
}

/** The settings with `evaluate` decided. */
export function withEvaluation<Settings extends TaskSettings>(
  method: Method,
  dataset: LoadedData,
  settings: Settings,
): Settings & { readonly evaluate: boolean } {
  const { evaluate = isScored(formFor(method, dataset), dataset, settings) } = settings;
  return { ...settings, evaluate };
}

export async function trainPrepared(
  prepared: Prepared,
  settings: Omit<TrainSettings, "options">,
  checkpoints?: Checkpoints,
): Promise<TrainResult & Pick<Instance, "warnings">> {
  const { task, instance } = prepared;
  const { evaluate, scoreRawFeatures } = settings;
  if (evaluate) task.checkScorable();

  const { score, figures, raw, ...result } = await inSession(prepared, async (session) => {
    const startUpMs = performance.now() - prepared.startedAt;
    const history = await runPhases(session, instance, settings, checkpoints);
    const [losses, { stepTimes }] = [history.losses.flat(), history];
    const inference = task.inference(session, instance.model);
    const embedding = await collectEmbedding(inference, instance, `after step ${losses.length}`);
    const score = evaluate ? await task.score(session, instance.model, inference) : undefined;
    const outcome = { ...inference, embedding, classified: score?.classified };
    return {
      backend: session.backend,
      device: session.device,
      task: task.name,
      embedding,
      files: (await task.files?.(session, instance.model)) ?? {},
      losses,
      warnings: instance.warnings,
      stepMs: median(stepTimes.length > 1 ? stepTimes.slice(1) : stepTimes),
      firstStepMs: startUpMs + (stepTimes[0] ?? 0),
      score,
      figures: score && (await ownFigures(instance, outcome)),
      raw: score && scoreRawFeatures ? await task.scoreRawFeatures?.(session) : undefined,
    };
  });
  if (!score) return result;
  const hasLearned = instance.phases.some(({ steps, readout }) => steps > 0 && !readout);
  const untrained = (hasLearned ? await untrainedScore(prepared) : score).test;
  const baselines = { untrained, ...(raw && { rawFeatures: raw.test }) };
  const { test, validation } = score;
  const extra = { ...figures, ...score.extra };
  const { metric: name, protocol } = task;
  return { ...result, metric: { name, protocol, test, validation, ...baselines, extra } };
}

/** Trains a method on a data set, and scores it beside its untrained self. */
export async function train<D extends Defaults>(
  method: Method<D>,
  dataset: LoadedData,
  settings: TrainSettings<D> = {},
): Promise<TrainResult> {
  checkSettings("train", method, settings);
  const decided = withEvaluation(method, dataset, settings);
  return trainPrepared(prepare(method, dataset, decided), decided);
}
