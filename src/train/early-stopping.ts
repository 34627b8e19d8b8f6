import { described } from "../dsl/checks.js";
import type { Session } from "../dsl/sessions/session.js";
import { type Modules, variablesOf } from "../dsl/tree.js";
import { state, type Update } from "../dsl/variable.js";
import { ArcgradError } from "../ir/errors.js";
import type { EarlyStopping } from "./model.js";

/** Early stopping, once "validation" has been turned into a function. */
export interface Stopping extends EarlyStopping {
  readonly watch?: Exclude<EarlyStopping["watch"], "validation" | undefined>;
}

/** The lowest value that early stopping has seen, and after which step of the phase. */
export interface Best {
  readonly value: number;
  readonly step: number;
  /** Whether the kept weights are those that the step began with. In 1.0 they never were. */
  readonly isBeforeStep?: boolean;
}

export interface Stopper {
  /** What the step must do besides its own updates. */
  readonly updates: readonly Update[];
  /** Whether it needs the variables as they are after this step, counted from 1. */
  looksAt(step: number): boolean;
  /** Takes in the step that was just made, counted from 1, and tells whether to stop. */
  shouldStop(step: number, loss: number, isLast: boolean): Promise<boolean>;
  best(): Best | undefined;
  /** The copy of the best weights, once there is one. */
  kept(): Modules;
  /** Goes back to the best weights, and gives any warnings about them. */
  restore(): Promise<string[]>;
}

const ONE_STEP_LATE =
  "Early stopping went back to weights from a checkpoint of Arcgrad 1.0, which kept those of one " +
  "step after the lowest loss. Train from the start for the best ones.";

/**
 * The best weights are kept on the device, so that remembering them reads nothing back. A step's
 * loss is that of the variables before the step, and any other watched value that of those after it.
 */
export async function createStopper(
  session: Session,
  modules: Modules,
  { patience, watch, every = 1 }: Stopping,
  best?: Best,
): Promise<Stopper> {
  if (!(patience >= 1))
    throw new ArcgradError(`The patience must be 1 or more, not ${described(patience)}.`);
  if (!Number.isInteger(every) || every < 1) {
    throw new ArcgradError(
      `Early stopping looks every 1 or more whole steps, not every ${described(every)}.`,
    );
  }
  const named = variablesOf(modules);
  const variables = [...named.values()];
  const blanks = () => variables.map(({ axes, dtype }) => state(axes, 0, dtype));
  const watchesLoss = typeof watch !== "function" && typeof watch !== "object";
  const [copies, before] = [blanks(), watchesLoss ? blanks() : []];
  const save = await session.compile({
    outputs: [],
    updates: copies.map((copy, k) => copy.becomes(before[k] ?? variables[k])),
  });
  const watched = typeof watch === "object" ? await session.compile({ outputs: watch }) : undefined;
  const look = async (loss: number): Promise<number> =>
    typeof watch === "function" ? watch(session) : ((await watched?.run())?.item() ?? loss);
  const kept = Object.fromEntries([...named.keys()].map((path, k) => [`#best.${path}`, copies[k]]));
  return {
    updates: before.map((copy, k) => copy.becomes(variables[k])),
    best: () => best,
    kept: () => (best ? kept : {}),
    looksAt: (step) => step % every === 0,
    async shouldStop(step, loss, isLast) {
      if (step % every !== 0 && !isLast) return false;
      const value = await look(loss);
      if (Number.isNaN(value)) {
        throw new ArcgradError(`The value that early stopping watches is NaN at step ${step}.`);
      }
      if (value >= (best?.value ?? Infinity)) return step - (best?.step ?? 0) >= patience;
      best = { value, step, ...(watchesLoss && { isBeforeStep: true }) };
      await save.run();
      return false;
    },
    async restore() {
      watched?.release();
      if (!best) return [];
      const updates = variables.map((variable, k) => variable.becomes(copies[k]));
      await (await session.compile({ outputs: [], updates })).run();
      return watchesLoss && !best.isBeforeStep ? [ONE_STEP_LATE] : [];
    },
  };
}
