import { allFinite } from "../backends/reference/non-finite.js";
import type { BackendName } from "../backends/engine.js";
import type { LoadedData } from "../data/core/dataset.js";
import { described } from "../dsl/checks.js";
import { ArcgradError, BackendError } from "../ir/errors.js";
import { HostTensor } from "../ir/host-tensor.js";
import { bestBaseline } from "./baselines/baseline.js";
import type { TaskName } from "./context.js";
import { scaleOf } from "./domains/domain-of.js";
import type { Instance } from "./instantiate.js";
import { DIVERGENCE_ADVICE, DivergenceError, type History, runPhases } from "./loop.js";
import { formFor, type Method } from "./method.js";
import type { Figures, Inference, Outcome } from "./model.js";
import type { Defaults } from "./options.js";
import { checkSettings, inSession, prepare, type Prepared, type TrainSettings } from "./prepare.js";
import type { Checkpoints } from "./snapshot.js";
import { inTrainingSession } from "./steps/recovery.js";
import { isScored } from "./tasks/create-task.js";
import type { TaskSettings } from "./tasks/settings.js";
import type { Score, Task } from "./tasks/task.js";
import { announce } from "./warnings/mistakes.js";
import { reviewModel } from "./warnings/program/review.js";
import { collapseWarnings, FELL_BEHIND, fellBehind, ownWarnings } from "./warnings/outcome.js";

export { prepare, type Prepared, type TrainSettings };

type ScoringSettings = Omit<TrainSettings, "options">;

/** The score of a run. Accuracy, F1, AUC and NMI are in percent, and RMSE in the unit of the data. */
export interface Metric extends Pick<Score, "test" | "validation"> {
  readonly name: string;
  readonly protocol: string;
  /** The test score of the same model before training. */
  readonly untrained: number;
  /** The test score with the features in place of the embeddings, if it was asked for. */
  readonly rawFeatures?: number;
  /** The test score of the quick classical method that validates best, if it was asked for. */
  readonly baseline?: { readonly name: string; readonly test: number };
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
  /**
   * For each phase that made a step, its first loss and its last. In batches, the last is the mean
   * over the items of the last epoch.
   */
  readonly phaseLosses?: readonly (readonly [first: number, last: number])[];
  /** The median time of the steps after the first, and the first with its compilation. */
  readonly stepMs: number;
  readonly firstStepMs: number;
  readonly metric?: Metric;
  /** Sentences on why the result may not mean what you think. Empty where nothing is amiss. */
  readonly warnings: readonly string[];
}

const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

/** `TrainResult.phaseLosses`, from every loss of each phase. */
export function phaseLossesOf(task: Task, phases: History["losses"]): [number, number][] {
  return phases
    .filter((losses) => losses.length > 0)
    .map((losses) => {
      const steps = [...losses.keys()].slice(-task.stepsPerEpoch);
      const sizes = steps.map((step) => task.itemsIn?.(step) ?? 1);
      const total = sizes.reduce((a, b) => a + b);
      const mean = steps.reduce((sum, step, k) => sum + losses[step] * (sizes[k] / total), 0);
      return [losses[0], mean];
    });
}

async function ownFigures({ model }: Instance, outcome: Outcome<unknown>): Promise<Figures> {
  const figures = (await model.report?.(outcome)) ?? {};
  for (const [name, value] of Object.entries(figures)) {
    const wrong = [value].flat().filter((each) => !Number.isFinite(each));
    if (wrong.length === 0) continue;
    const shown = `${Array.isArray(value) ? "a list with " : ""}${described(wrong[0])}`;
    throw new ArcgradError(`The model reports ${name} as ${shown}. Give finite numbers.`);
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
  if (allFinite(embedding)) return embedding;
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

async function trainAndScore(
  prepared: Prepared,
  settings: ScoringSettings,
  checkpoints?: Checkpoints,
): Promise<TrainResult> {
  const { task, instance } = prepared;
  const { evaluate, scoreRawFeatures, scoreBaseline = true } = settings;
  if (evaluate) task.checkScorable();

  const { score, figures, raw, baseline, ...result } = await inTrainingSession(
    prepared,
    checkpoints,
    async (session, kept) => {
      const startUpMs = performance.now() - prepared.startedAt;
      const history = await runPhases(session, instance, settings, kept);
      announce(prepared.form, history.mistakes);
      const [losses, { stepTimes }] = [history.losses.flat(), history];
      const inference = task.inference(session, instance.model);
      const embedding = await collectEmbedding(inference, instance, `after step ${losses.length}`);
      const score = evaluate ? await task.score(session, instance.model, inference) : undefined;
      const outcome = { ...inference, embedding, classified: score?.classified };
      return {
        ...(history.ranOn ?? { backend: session.backend, device: session.device }),
        task: task.name,
        embedding,
        files: (await task.files?.(session, instance.model)) ?? {},
        losses,
        phaseLosses: phaseLossesOf(task, history.losses),
        stepMs: median(stepTimes.length > 1 ? stepTimes.slice(1) : stepTimes),
        firstStepMs: startUpMs + (stepTimes[0] ?? 0),
        score,
        figures: score && (await ownFigures(instance, outcome)),
        raw: score && scoreRawFeatures ? await task.scoreRawFeatures?.(session) : undefined,
        baseline:
          score && scoreBaseline
            ? await bestBaseline(task.baselines?.() ?? [], session)
            : undefined,
        warnings: [...history.mistakes, ...history.warnings, ...session.notes],
      };
    },
  );
  if (!score) return result;
  const hasLearned = instance.phases.some(({ steps, readout }) => steps > 0 && !readout);
  const untrained = (hasLearned ? await untrainedScore(prepared) : score).test;
  const baselines = {
    untrained,
    ...(raw && { rawFeatures: raw.test }),
    ...(baseline && { baseline }),
  };
  const { test, validation } = score;
  const extra = { ...figures, ...score.extra };
  const { metric: name, protocol } = task;
  return { ...result, metric: { name, protocol, test, validation, ...baselines, extra } };
}

/** Unlike `train`, it scores the baseline unless told not to. */
export async function trainPrepared(
  prepared: Prepared,
  settings: ScoringSettings,
  checkpoints?: Checkpoints,
): Promise<TrainResult> {
  const { model, warnings: known } = prepared.instance;
  const mistakes = reviewModel(prepared);
  const result = await trainAndScore(prepared, settings, checkpoints).catch((error: unknown) => {
    // No result will carry the warnings, and one of them may name the cause.
    if (error instanceof DivergenceError || error instanceof BackendError) {
      error.message = [error.message, ...known, ...mistakes()].join(" ");
    }
    throw error;
  });
  const { embedding, metric } = result;
  const scale = scaleOf(prepared.form, metric);
  const warnings = [
    ...known,
    ...mistakes(),
    ...result.warnings,
    ...ownWarnings(model),
    ...collapseWarnings(embedding),
    ...(metric && fellBehind(scale, metric.test, metric.untrained) ? [FELL_BEHIND] : []),
  ];
  return { ...result, warnings: [...new Set(warnings)] };
}

/** Trains a method on a data set, and scores it beside its untrained self. */
export async function train<D extends Defaults>(
  method: Method<D>,
  dataset: LoadedData,
  settings: TrainSettings<D> = {},
): Promise<TrainResult> {
  checkSettings("train", method, settings);
  const { scoreBaseline = false } = settings;
  const decided = withEvaluation(method, dataset, { ...settings, scoreBaseline });
  return trainPrepared(prepare(method, dataset, decided), decided);
}

/** As `train` with the baseline, for a caller that keeps no files, which can take a task long to make. */
export async function trainWithoutFiles(
  method: Method,
  dataset: LoadedData,
  settings: TrainSettings,
): Promise<TrainResult> {
  const decided = withEvaluation(method, dataset, settings);
  const prepared = prepare(method, dataset, decided);
  return trainPrepared({ ...prepared, task: { ...prepared.task, files: undefined } }, decided);
}
