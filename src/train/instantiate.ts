/** Builds a method for a task: its model, and each phase's step as expressions. */
import { described } from "../dsl/checks.js";
import { emptyNotebook, type Notebook, noting } from "../dsl/mistakes/notebook.js";
import { type Key, randomKey } from "../dsl/random.js";
import type { Session } from "../dsl/sessions/session.js";
import { type Modules, variablesOf } from "../dsl/tree.js";
import { state } from "../dsl/variable.js";
import { ArcgradError } from "../ir/errors.js";
import { type Node, typeText } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { leavesOf } from "../ir/traverse.js";
import { minimize, type TrainingStep } from "../nn/training/minimize.js";
import { adam } from "../nn/training/optimizers.js";
import { checkMembers } from "./check-model.js";
import type { Stopping } from "./early-stopping.js";
import { journalOf } from "./journal.js";
import { type AnyModel, type Driver, type Phase, phasesOf } from "./model.js";
import type { Defaults, OptionsOf } from "./options.js";
import type { Task } from "./tasks/task.js";
import { driverMistakes } from "./warnings/mistakes.js";

/** A phase's driver, which also puts the batch of each step in place. */
export interface StepDriver extends Omit<Driver, "beforeStep"> {
  beforeStep?(step: number): Promise<void>;
  readonly mistakes?: readonly string[];
}

export interface BuiltPhase extends TrainingStep, Pick<Phase, "readout"> {
  readonly steps: number;
  readonly stopping?: Stopping;
  readonly driver?: (session: Session) => Promise<StepDriver>;
}

export interface BuiltModel {
  readonly model: AnyModel;
  /** Every option, with the value that was settled for the data. */
  readonly options: OptionsOf<Defaults>;
  readonly phases: readonly BuiltPhase[];
  /** Every variable that training changes: the model's under their own paths, then the phases'. */
  readonly variables: Modules;
  /** What the steps and the outputs compute. */
  readonly roots: readonly Node[];
  /** What building it, and since then its drivers, did beside making expressions. */
  readonly notebook: Notebook;
}

export interface Instance extends BuiltModel {
  /** What the method chose by the data, as sentences. */
  readonly notes: readonly string[];
  /** The warnings that are known before any step: of the data, of the method, and of the two together. */
  readonly warnings: readonly string[];
}

const DEFAULT_RATE = 1e-3;

function stepOf(phase: Phase<unknown>, modules: Modules, key: Key): TrainingStep {
  if ("step" in phase) return phase.step(key);
  if (typeof phase.loss !== "function") {
    throw new ArcgradError(
      "A model needs `loss: (key) => ...`, `step` or `phases`, which may be empty.",
    );
  }
  const { optimizer = adam(DEFAULT_RATE), parameters } = phase;
  return minimize(modules, { loss: phase.loss(key), optimizer, parameters });
}

function buildPhase(
  phase: Phase<unknown>,
  modules: Modules,
  key: Key,
  standardSteps: unknown,
): BuiltPhase {
  const steps = phase.steps ?? standardSteps;
  if (typeof steps !== "number" || !Number.isInteger(steps) || steps < 0) {
    throw new ArcgradError(
      `The number of steps must be a whole number, 0 or more, not ${described(steps)}.`,
    );
  }
  const count = state([], 0, "i32");
  const step = stepOf(phase, modules, key.fold(count));
  return {
    loss: step.loss,
    losses: step.losses,
    updates: [...step.updates, count.becomes(count.add(1))],
    state: { count, optimizers: step.state },
    steps,
    readout: phase.readout,
  };
}

function stoppingOf(
  { stopping }: Phase<unknown>,
  model: AnyModel,
  task: Task,
): Stopping | undefined {
  if (!stopping) return undefined;
  const { watch } = stopping;
  if (watch !== "validation") return { ...stopping, watch };
  const validators = new WeakMap<Session, () => Promise<number>>();
  const negated = async (session: Session): Promise<number> => {
    const validate = validators.get(session) ?? task.validator(session, model);
    validators.set(session, validate);
    return -(await validate());
  };
  return { ...stopping, watch: negated };
}

const driverOf =
  (phase: Phase<unknown>, model: AnyModel, task: Task, notebook: Notebook) =>
  async (session: Session): Promise<StepDriver> => {
    const journal = journalOf(session);
    const own = await journal.record(() => noting(notebook, () => phase.driver?.(session)));
    // The other pages would grow with every step.
    const { written, ignored } = notebook;
    const hook = (run: () => Promise<void> | undefined) =>
      journal.record(() => noting({ written, ignored }, run));
    if (!own?.save !== !own?.restore) {
      throw new ArcgradError("A driver needs both save() and restore(saved), or neither.");
    }
    return {
      mistakes: driverMistakes(own ?? {}),
      async beforeStep(step) {
        const batch = await task.loadStep(session, model, step);
        await hook(() => own?.beforeStep?.(step, batch));
      },
      afterStep: own?.afterStep && ((step, loss) => hook(() => own.afterStep!(step, loss))),
      afterPhase: () => hook(() => own?.afterPhase?.()),
      save: () => own?.save?.(),
      restore: (saved) => own?.restore?.(saved),
    };
  };

function requireListed(roots: readonly Node[], variables: Modules): void {
  const listed = new Set<Node>([...variablesOf(variables).values()].map(({ node }) => node));
  const stray = leavesOf(roots).find((leaf) => leaf.op.leaf.initializer && !listed.has(leaf));
  if (!stray) return;
  const problem = `the ${stray.op.leaf.role} ${typeText(stray)} is used but is not among the modules`;
  fail(
    "method",
    `${problem}, so it would be neither trained nor saved; add its layer`,
    stray.origin,
  );
}

export function instantiate(task: Task, options: OptionsOf<Defaults>, seed: number): BuiltModel {
  const notebook = emptyNotebook();
  const model = noting(notebook, () => task.build(options));
  checkMembers(model);
  const key = randomKey(seed);
  const phases = phasesOf(model).map((phase, k) => ({
    ...noting(notebook, () => buildPhase(phase, model.modules, key.fold(k), options.steps)),
    stopping: stoppingOf(phase, model, task),
    driver: phase.driver || task.isBatched ? driverOf(phase, model, task, notebook) : undefined,
  }));
  const variables = { ...model.modules, "#training": phases.map((phase) => phase.state) };
  const trained = phases.flatMap(({ loss, updates }) => [loss, ...updates.map(({ next }) => next)]);
  const outputs = [model.embedding ?? [], model.logits ?? []].flat();
  const watched = phases.flatMap(({ stopping }) =>
    typeof stopping?.watch === "object" ? stopping.watch : [],
  );
  const roots = [...outputs, ...trained, ...watched].map(({ node }) => node);
  requireListed(roots, variables);
  task.checkModel?.(model, roots);
  return { model, options, phases, variables, roots, notebook };
}
