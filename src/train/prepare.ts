import { ENGINE_OPTIONS, type EngineOptions } from "../backends/open.js";
import type { LoadedData } from "../data/core/dataset.js";
import { asReadUnder } from "../data/kinds/kinds.js";
import { described, namesOf, requireAmong } from "../dsl/checks.js";
import { openSession, type Session } from "../dsl/sessions/session.js";
import type { Assignment } from "../dsl/variable.js";
import { ArcgradError } from "../ir/errors.js";
import { fail } from "../ir/origin.js";
import { type Instance, instantiate } from "./instantiate.js";
import { Journal, journals } from "./journal.js";
import type { LoopSettings } from "./loop.js";
import { formFor, formsOf, isMethod, type Method, settableOptions } from "./method.js";
import { type Defaults, type OptionsOf, resolveOptions } from "./options.js";
import { settleOptions } from "./settle.js";
import { createTask } from "./tasks/create-task.js";
import type { TaskSettings } from "./tasks/settings.js";
import type { Task } from "./tasks/task.js";
import { announce, modelMistakes, traitMistakes } from "./warnings/mistakes.js";
import { ownWarnings } from "./warnings/outcome.js";

export { inSession } from "./steps/recovery.js";

/** Everything about a run but the method and the data. */
export interface TrainSettings<D extends Defaults = Defaults>
  extends EngineOptions, TaskSettings, LoopSettings {
  readonly options?: Partial<OptionsOf<D>>;
  /** Whether to score the features themselves too, as `metric.rawFeatures`. */
  readonly scoreRawFeatures?: boolean;
  /** Whether to score quick classical methods too, as `metric.baseline`. `trainRun` does by default. */
  readonly scoreBaseline?: boolean;
}

const SETTINGS = namesOf<TrainSettings>()([
  "options",
  "seed",
  "task",
  "split",
  "metric",
  "svm",
  "corrupt",
  "pretrained",
  "sampling",
  "partSize",
  "structure",
  "evaluate",
  "scoreRawFeatures",
  "scoreBaseline",
  "onStep",
  "signal",
  ...ENGINE_OPTIONS,
]);

/** Refuses a setting that `operation` would not read. It has those of `train`, and `further` ones. */
export function checkSettings(
  operation: string,
  method: Method,
  settings: object,
  further: readonly string[] = [],
): void {
  if (!isMethod(method)) fail(operation, `expected a method, but got ${described(method)}`);
  const known = [...SETTINGS, ...further];
  const isOption = (name: string) => formsOf(method).some((form) => name in settableOptions(form));
  const option = Object.keys(settings).find((name) => !known.includes(name) && isOption(name));
  if (option) fail(operation, `${option} is the method's, so give { options: { ${option}: ... } }`);
  requireAmong(operation, settings, known);
}

export interface Prepared {
  /** The form of the method that takes the data. */
  readonly form: Method;
  readonly task: Task;
  readonly instance: Instance;
  readonly startedAt: number;
  /** Opens a session in which the model has its starting weights, or the `trained` ones for its outputs. */
  open(trained?: readonly Assignment[]): Promise<Session>;
}

/** Everything up to the first compilation. */
export function prepare<D extends Defaults>(
  method: Method<D>,
  given: LoadedData,
  settings: TrainSettings<D>,
): Prepared {
  const startedAt = performance.now();
  const form = formFor(method, given);
  const dataset = asReadUnder(settings.pretrained?.featureSchema, given);
  const { options: overrides, note } = settleOptions(form, dataset, settings.options);
  const options = resolveOptions(settableOptions(form), overrides);
  const task = createTask(form, dataset, options, settings);
  const { epochs = 0 } = options;
  if (!("steps" in form.defaults) && !(Number(epochs) >= 0)) {
    throw new ArcgradError(`The option epochs must be 0 or more, but is ${epochs}.`);
  }
  const defaults = settableOptions(form, Math.ceil(Number(epochs) * task.stepsPerEpoch));
  const built = instantiate(task, resolveOptions(defaults, overrides), settings.seed ?? 0);
  const mistakes = [...traitMistakes(form), ...modelMistakes(built.model)];
  announce(form, mistakes);
  const warnings = [
    ...(dataset.warnings ?? []),
    ...(task.warnings?.(built) ?? []),
    ...mistakes,
    ...ownWarnings(built.model),
  ];
  const instance = { ...built, notes: note ? [note] : [], warnings: [...new Set(warnings)] };
  async function open(trained?: readonly Assignment[]): Promise<Session> {
    const { backend, limits, debug, seed } = settings;
    const journal = new Journal();
    const own = { modules: instance.variables, lengths: task.lengths, onAssign: journal.note };
    const session = await openSession({ backend, limits, debug, seed, ...own });
    journals.set(session, journal);
    try {
      await session.set(instance.model.weights ?? []);
      await task.start(session, instance.model);
      if (trained) {
        await session.set(trained);
      } else {
        await task.features?.fit(session);
        await task.features?.refresh(session);
      }
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  }
  return { form, task, instance, startedAt, open };
}

export function withWarnings(prepared: Prepared, more: readonly string[] = []): Prepared {
  const { instance } = prepared;
  return { ...prepared, instance: { ...instance, warnings: [...instance.warnings, ...more] } };
}
