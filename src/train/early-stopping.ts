import type { Session } from "../dsl/session.js";
import { type Modules, variablesOf } from "../dsl/tree.js";
import { state } from "../dsl/variable.js";
import { ArcgradError } from "../ir/errors.js";
import type { EarlyStopping } from "./method.js";

export interface Stopper {
  /** Takes in the step that was just made, and tells whether to stop. */
  shouldStop(loss: number): Promise<boolean>;
  /** Goes back to the best weights. */
  restore(): Promise<void>;
}

/** The best weights are kept on the device, so that remembering them reads nothing back. */
export async function createStopper(
  session: Session,
  modules: Modules,
  { patience, watch }: EarlyStopping,
): Promise<Stopper> {
  if (!(patience >= 1)) throw new ArcgradError(`The patience must be 1 or more, not ${patience}.`);
  const variables = [...variablesOf(modules).values()];
  const copies = variables.map(({ axes, dtype }) => state(axes, 0, dtype));
  const save = await session.compile({
    outputs: [],
    updates: copies.map((copy, k) => copy.becomes(variables[k])),
  });
  const watched = watch && (await session.compile({ outputs: watch }));
  let [best, sinceBest] = [Infinity, 0];
  return {
    async shouldStop(loss) {
      const value = watched ? (await watched.run()).item() : loss;
      if (!(value < best)) return ++sinceBest >= patience;
      [best, sinceBest] = [value, 0];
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
