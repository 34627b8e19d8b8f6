import type { Session } from "../dsl/session.js";
import { DivergenceError } from "../ir/errors.js";
import { createStopper } from "./early-stopping.js";
import type { Instance } from "./instantiate.js";
import { yieldToEvents } from "./yield-to-events.js";

export { DivergenceError };

export const DIVERGENCE_ADVICE =
  "Lower the learning rate, or add --debug ({ debug: true }) to see which line causes it.";

export interface Progress {
  /** Steps made so far, in all phases, and the most that there will be. */
  readonly step: number;
  readonly steps: number;
  readonly loss: number;
}

export interface History {
  readonly losses: readonly number[];
  /** The wall time of each step. The first of each phase includes compiling it. */
  readonly stepTimes: readonly number[];
}

export async function runPhases(
  session: Session,
  { model, phases }: Instance,
  onStep?: (progress: Progress) => void,
): Promise<History> {
  const [losses, stepTimes]: number[][] = [[], []];
  const steps = phases.reduce((sum, phase) => sum + phase.steps, 0);
  for (const phase of phases) {
    let started = performance.now();
    const driver = await phase.driver?.(session);
    const program = await session.compile({ outputs: phase.loss, updates: phase.updates });
    const stopper = phase.stopping && (await createStopper(session, model.modules, phase.stopping));
    for (let step = 0; step < phase.steps; step++) {
      await driver?.beforeStep?.(step);
      const when = `at step ${losses.length + 1} of ${steps}`;
      const result = await program.run().catch((error: unknown) => {
        if (error instanceof DivergenceError) error.message = `Stopped ${when}. ${error.message}`;
        throw error;
      });
      const loss = result.item();
      if (!Number.isFinite(loss)) {
        throw new DivergenceError(`The loss is ${loss} ${when}. ${DIVERGENCE_ADVICE}`);
      }
      await driver?.afterStep?.(step, loss);
      const isLast = await stopper?.shouldStop(loss, step === phase.steps - 1);
      losses.push(loss);
      stepTimes.push(performance.now() - started);
      onStep?.({ step: losses.length, steps, loss });
      if (isLast) break;
      // Native steps resolve without touching the event loop, which timers and signals need.
      await yieldToEvents();
      started = performance.now();
    }
    program.release();
    await stopper?.restore();
    await driver?.afterPhase?.();
  }
  return { losses, stepTimes };
}
