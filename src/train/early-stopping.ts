import type { Session } from "../dsl/session.js";
import { type Modules, variablesOf } from "../dsl/tree.js";
import { state } from "../dsl/variable.js";
import { ArcgradError } from "../ir/errors.js";
import type { EarlyStopping } from "./model.js";

/** Early stopping, once "validation" has been turned into a function. */
export interface Stopping extends EarlyStopping {
  readonly watch?: Exclude<EarlyStopping["watch"], "validation">;
}

export interface Stopper {
  /** Takes in the step that was just made, and tells whether to stop. */
  shouldStop(loss: number, isLast: boolean): Promise<boolean>;
  /** Goes back to the best weights. */
  restore(): Promise<void>;
}

/** The best weights are kept on the device, so that remembering them reads nothing back. */
export async function createStopper(
  session: Session,
  modules: Modules,
  { patience, watch, every = 1 }: Stopping,
): Promise<Stopper> {
  if (!(patience >= 1)) throw new ArcgradError(`The patience must be 1 or more, not ${patience}.`);
  if (!Number.isInteger(every) || every < 1) {
    throw new ArcgradError(`Early stopping looks every 1 or more whole steps, not every ${every}.`);
  }
  const variables = [...variablesOf(modules).values()];
  const copies = variables.map(({ axes, dtype }) => state(axes, 0, dtype));
  const save = await session.compile({
    outputs: [],
    updates: copies.map((copy, k) => copy.becomes(variables[k])),
  });
  const watched = typeof watch === "object" ? await session.compile({ outputs: watch }) : undefined;
  const look = async (loss: number): Promise<number> =>
    typeof watch === "function" ? watch(session) : ((await watched?.run())?.item() ?? loss);
  let [best, bestStep, step] = [Infinity, 0, 0];
  return {
    async shouldStop(loss, isLast) {
      if (++step % every !== 0 && !isLast) return false;
      const value = await look(loss);
      if (Number.isNaN(value)) {
        throw new ArcgradError(`The value that early stopping watches is NaN at step ${step}.`);
      }
      if (value >= best) return step - bestStep >= patience;
      [best, bestStep] = [value, step];
      await save.run();
      return false;
    },
    async restore() {
      watched?.release();
      if (best === Infinity) return;
      const updates = variables.map((variable, k) => variable.becomes(copies[k]));
      await (await session.compile({ outputs: [], updates })).run();
    },
  };
}
