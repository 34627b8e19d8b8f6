import type { BackendName } from "../backends/engine.js";
import type { EngineOptions } from "../backends/open.js";
import type { LoadedData } from "../data/dataset.js";
import { openSession, type Session } from "../dsl/session.js";
import { ArcgradError } from "../ir/errors.js";
import { HostTensor } from "../ir/host-tensor.js";
import type { TaskName } from "./context.js";
import { type Instance, instantiate } from "./instantiate.js";
import { DIVERGENCE_ADVICE, DivergenceError, type Progress, runPhases } from "./loop.js";
import { formFor, type Method, settableOptions } from "./method.js";
import type { Figures, Outcome } from "./model.js";
import { type Defaults, type OptionsOf, resolveOptions } from "./options.js";
import { isScored, type TaskSettings } from "./tasks/choose.js";
import { createTask } from "./tasks/create-task.js";
import type { Score, Task } from "./tasks/task.js";

/** Everything about a run but the method and the data. */
export interface TrainSettings<D extends Defaults = Defaults> extends EngineOptions, TaskSettings {
  readonly options?: Partial<OptionsOf<D>>;
  readonly onStep?: (progress: Progress) => void;
}

/** The score of a run. Accuracy, AUC and NMI are in percent. */
export interface Metric extends Pick<Score, "test" | "validation"> {
  readonly name: string;
  readonly protocol: string;
  /** The test score of the same model before training. */
  readonly untrained: number;
  /** The task's further measures, and the figures that the model reports. */
  readonly extra: Figures;
}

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
}

export interface Prepared {
  readonly task: Task;
  readonly instance: Instance;
  /** Opens a session in which the model has its starting weights. */
  open(): Promise<Session>;
}

/** Everything up to the first compilation. */
export function prepare<D extends Defaults>(
  method: Method<D>,
  dataset: LoadedData,
  settings: TrainSettings<D>,
): Prepared {
  const form = formFor(method, dataset);
  const overrides: TrainSettings["options"] = settings.options;
  const options = resolveOptions(settableOptions(form), overrides);
  const task = createTask(form, dataset, options, settings);
  const { epochs = 0 } = options;
  if (!("steps" in form.defaults) && !(Number(epochs) >= 0)) {
    throw new ArcgradError(`The option epochs must be 0 or more, but is ${epochs}.`);
  }
  const defaults = settableOptions(form, Math.ceil(Number(epochs) * task.stepsPerEpoch));
  const instance = instantiate(task, resolveOptions(defaults, overrides), settings.seed ?? 0);
  async function open(): Promise<Session> {
    const modules = instance.variables;
    const session = await openSession({ ...settings, modules, lengths: task.lengths });
    try {
      await session.set(instance.model.weights ?? []);
      await task.start(session, instance.model);
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  }
  return { task, instance, open };
}

async function inSession<T>({ open }: Prepared, use: (session: Session) => Promise<T>): Promise<T> {
  const session = await open();
  try {
    return await use(session);
  } finally {
    await session.close();
  }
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

/** Trains a method on a data set, and scores it beside its untrained self. */
export async function train<D extends Defaults>(
  method: Method<D>,
  dataset: LoadedData,
  settings: TrainSettings<D> = {},
): Promise<TrainResult> {
  const started = performance.now();
  const { evaluate = isScored(formFor(method, dataset), dataset, settings) } = settings;
  const prepared = prepare(method, dataset, { ...settings, evaluate });
  const { task, instance } = prepared;
  if (evaluate) task.checkScorable();

  const { score, figures, ...result } = await inSession(prepared, async (session) => {
    const startUpMs = performance.now() - started;
    const { losses, stepTimes } = await runPhases(session, instance, settings.onStep);
    const inference = task.inference(session, instance.model);
    const rows = instance.model.embedding;
    const embedding = rows
      ? await inference.collect(rows)
      : new HostTensor(new Float32Array(), [0, 0]);
    if (!embedding.data.every(Number.isFinite)) {
      throw new DivergenceError(
        `The embedding is not finite after step ${losses.length}. ${DIVERGENCE_ADVICE}`,
      );
    }
    const score = evaluate ? await task.score(session, instance.model, inference) : undefined;
    const outcome = { ...inference, embedding, classified: score?.classified };
    return {
      backend: session.backend,
      device: session.device,
      task: task.name,
      embedding,
      files: (await task.files?.(session, instance.model)) ?? {},
      losses,
      stepMs: median(stepTimes.length > 1 ? stepTimes.slice(1) : stepTimes),
      firstStepMs: startUpMs + (stepTimes[0] ?? 0),
      score,
      figures: score && (await ownFigures(instance, outcome)),
    };
  });
  if (!score) return result;
  const hasLearned = instance.phases.some(({ steps, readout }) => steps > 0 && !readout);
  const untrained = (hasLearned ? await untrainedScore(prepared) : score).test;
  const { test, validation } = score;
  const extra = { ...figures, ...score.extra };
  const { metric: name, protocol } = task;
  return { ...result, metric: { name, protocol, test, validation, untrained, extra } };
}
