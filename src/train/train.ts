import type { BackendName } from "../backends/engine.js";
import type { EngineOptions } from "../backends/open.js";
import type { Dataset } from "../data/dataset.js";
import { openSession, type Session } from "../dsl/session.js";
import type { HostTensor } from "../ir/host-tensor.js";
import { type Instance, instantiate } from "./instantiate.js";
import { DivergenceError, type Progress, runPhases } from "./loop.js";
import type { Method } from "./method.js";
import { nodeTask, type Score, type Task } from "./node-task.js";
import type { Defaults, OptionsOf } from "./options.js";

export interface TrainSettings<D extends Defaults = Defaults> extends EngineOptions {
  /** Decides the starting weights, the random views and a random split. Default 0. */
  readonly seed?: number;
  readonly options?: Partial<OptionsOf<D>>;
  /** "public", or percentages such as "10/10/80". Default: the stored split if there is one. */
  readonly split?: string;
  /** Whether to score the result. Default: true if the data has labels. */
  readonly evaluate?: boolean;
  readonly onStep?: (progress: Progress) => void;
}

export interface Metric extends Score {
  readonly name: string;
  readonly protocol: string;
  /** The test score of the same model before training. */
  readonly untrained: number;
}

export interface TrainResult {
  readonly backend: BackendName;
  readonly device: string;
  /** One row for each node. */
  readonly embedding: HostTensor;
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
  dataset: Dataset,
  { seed = 0, options, split, backend, limits }: TrainSettings<D>,
): Prepared {
  const task = nodeTask(dataset, seed, split);
  const instance = instantiate(method, task.graph, options, task.context);
  const lengths = { node: task.context.data.features.rows };
  const open = () => openSession({ backend, limits, seed, modules: instance.variables, lengths });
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

/** Trains a method on a data set, and scores it beside its untrained self. */
export async function train<D extends Defaults>(
  method: Method<D>,
  dataset: Dataset,
  settings: TrainSettings<D> = {},
): Promise<TrainResult> {
  const started = performance.now();
  const prepared = prepare(method, dataset, settings);
  const { task, instance } = prepared;
  const { evaluate = dataset.labels !== undefined } = settings;
  if (evaluate) task.checkScorable();

  const { score, ...result } = await inSession(prepared, async (session) => {
    const startUpMs = performance.now() - started;
    const { losses, stepTimes } = await runPhases(session, instance, settings.onStep);
    const embedding = await session.evaluate(instance.model.embedding);
    if (!embedding.data.every(Number.isFinite)) {
      const advice = "Lower the learning rate.";
      throw new DivergenceError(
        `The embedding is not finite after step ${losses.length}. ${advice}`,
      );
    }
    return {
      backend: session.backend,
      device: session.device,
      embedding,
      losses,
      stepMs: median(stepTimes.length > 1 ? stepTimes.slice(1) : stepTimes),
      firstStepMs: startUpMs + (stepTimes[0] ?? 0),
      score: evaluate ? await task.score(session, instance.model) : undefined,
    };
  });
  if (!score) return result;
  const untrained = await inSession(prepared, (session) => task.score(session, instance.model));
  const { metric: name, protocol } = task;
  return { ...result, metric: { name, protocol, ...score, untrained: untrained.test } };
}
