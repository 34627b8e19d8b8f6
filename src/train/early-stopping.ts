import type { Session } from "../dsl/sessions/session.js";
import { type Modules, variablesOf } from "../dsl/tree.js";
import { state } from "../dsl/variable.js";
import { ArcgradError } from "../ir/errors.js";
import type { EarlyStopping } from "./model.js";
import type { Best } from "./snapshot.js";

/** Early stopping, once "validation" has been turned into a function. */
export interface Stopping extends EarlyStopping {
  readonly watch?: Exclude<EarlyStopping["watch"], "validation" | undefined>;
}

export interface Stopper {
  /** Takes in the step that was just made, counted from 1, and tells whether to stop. */
  shouldStop(step: number, loss: number, isLast: boolean): Promise<boolean>;
  best(): Best | undefined;
  /** The copy of the best weights, once there is one. */
  kept(): Modules;
  /** Goes back to the best weights. */
  restore(): Promise<void>;
}

/** The best weights are kept on the device, so that remembering them reads nothing back. */
export async function createStopper(
  session: Session,
  modules: Modules,
  { patience, watch, every = 1 }: Stopping,
  best?: Best,
): Promise<Stopper> {
  if (!(patience >= 1)) throw new ArcgradError(`The patience must be 1 or more, not ${patience}.`);
  if (!Number.isInteger(every) || every < 1) {
    throw new ArcgradError(`Early stopping looks every 1 or more whole steps, not every ${every}.`);
  }
  const named = variablesOf(modules);
  const variables = [...named.values()];
  const copies = variables.map(({ axes, dtype }) => state(axes, 0, dtype));
  const save = await session.compile({
    outputs: [],
    updates: copies.map((copy, k) => copy.becomes(variables[k])),
  });
  const watched = typeof watch === "object" ? await session.compile({ outputs: watch }) : undefined;
  const look = async (loss: number): Promise<number> =>
    typeof watch === "function" ? watch(session) : ((await watched?.run())?.item() ?? loss);
  const kept = Object.fromEntries([...named.keys()].map((path, k) => [`#best.${path}`, copies[k]]));
  return {
    best: () => best,
    kept: () => (best ? kept : {}),
    async shouldStop(step, loss, isLast) {
      if (step % every !== 0 && !isLast) return false;
      const value = await look(loss);
      if (Number.isNaN(value)) {
        throw new ArcgradError(`The value that early stopping watches is NaN at step ${step}.`);
      }
      if (value >= (best?.value ?? Infinity)) return step - (best?.step ?? 0) >= patience;
      best = { value, step };
      await save.run();
      return false;
    },
    async restore() {
      watched?.release();
      if (!best) return;
      const updates = variables.map((variable, k) => variable.becomes(copies[k]));
      await (await session.compile({ outputs: [], updates })).run();
    },
  };
}
