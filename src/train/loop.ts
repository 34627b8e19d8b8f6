import { setImmediate as yieldToEvents } from "node:timers/promises";
import type { Session } from "../dsl/session.js";
import { ArcgradError } from "../ir/errors.js";
import { createStopper } from "./early-stopping.js";
import type { Instance } from "./instantiate.js";

/** Training ended because the loss is no longer a finite number. */
export class DivergenceError extends ArcgradError {
  override name = "DivergenceError";
}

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
      const loss = (await program.run()).item();
      if (!Number.isFinite(loss)) {
        throw new DivergenceError(
          `The loss is ${loss} at step ${losses.length + 1} of ${steps}. Lower the learning rate, ` +
            "or look for a log, square root or division that meets 0.",
        );
      }
      const isLast = await stopper?.shouldStop(loss);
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
