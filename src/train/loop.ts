import type { CompiledProgram, Session } from "../dsl/sessions/session.js";
import type { Scalar } from "../dsl/types.js";
import { ArcgradError, DivergenceError } from "../ir/errors.js";
import { createStopper, type Stopper } from "./early-stopping.js";
import type { BuiltPhase, Instance } from "./instantiate.js";
import { type Checkpoints, readValues, type Snapshot, writeValues } from "./snapshot.js";
import { yieldToEvents } from "./yield-to-events.js";

export { DivergenceError };

/** A run ended early because its `signal` was aborted. */
export class InterruptedError extends ArcgradError {
  override name = "InterruptedError";
}

export const DIVERGENCE_ADVICE =
  "Lower the learning rate, or add --debug ({ debug: true }) to see which line causes it.";

/** What `onStep` is told after each step. */
export interface Progress {
  /** Steps made so far, in all phases, and the most that there will be. */
  readonly step: number;
  readonly steps: number;
  readonly loss: number;
}

export interface LoopSettings {
  readonly onStep?: (progress: Progress) => void;
  /** Once it is aborted, training ends after the current step with an `InterruptedError`. */
  readonly signal?: { readonly aborted: boolean };
}

export interface History {
  /** The losses of each phase. */
  readonly losses: readonly (readonly number[])[];
  /** The wall time of each step that was made now. The first of each phase includes compiling it. */
  readonly stepTimes: readonly number[];
  /** What the drivers have that is never called. */
  readonly mistakes: readonly string[];
  readonly warnings: readonly string[];
}

class Loop implements History {
  readonly losses: number[][];
  readonly stepTimes: number[] = [];
  readonly mistakes: string[] = [];
  readonly warnings: string[] = [];
  private readonly driverStates: unknown[];
  private readonly steps: number;
  private step: number;

  constructor(
    private readonly session: Session,
    private readonly instance: Instance,
    private readonly settings: LoopSettings,
    private readonly checkpoints?: Checkpoints,
    private readonly start?: Snapshot,
  ) {
    this.losses = start?.losses.map((losses) => [...losses]) ?? [];
    this.driverStates = [...(start?.drivers ?? [])];
    this.step = this.losses.flat().length;
    this.steps = instance.phases.reduce((sum, phase) => sum + phase.steps, 0);
  }

  async run(): Promise<void> {
    const { start, instance } = this;
    const ended = start ? start.losses.length - Number(!start.isComplete) : 0;
    if (start) await this.recall(start, ended);
    if (start?.isComplete) return;
    for (const [k, phase] of instance.phases.entries()) {
      if (k >= ended) await this.runPhase(phase, k, k === ended ? start : undefined);
    }
    await this.save(true);
    if (this.settings.signal?.aborted) throw new InterruptedError("Stopped after the last step.");
  }

  /** A driver whose phase is over may have kept something for a later phase or for the outputs. */
  private async recall(start: Snapshot, ended: number): Promise<void> {
    const { session, instance } = this;
    await writeValues(session, instance, start);
    for (const [k, phase] of instance.phases.slice(0, ended).entries()) {
      if (start.drivers[k] === undefined) continue;
      await (await phase.driver?.(session))?.restore?.(start.drivers[k]);
      await writeValues(session, instance, start);
    }
  }

  private async runPhase(phase: BuiltPhase, k: number, start?: Snapshot): Promise<void> {
    const { session, instance, settings } = this;
    let started = performance.now();
    const losses = (this.losses[k] ??= []);
    const driver = await phase.driver?.(session);
    this.mistakes.push(...(driver?.mistakes ?? []));
    const stopper =
      phase.stopping &&
      (await createStopper(session, instance.model.modules, phase.stopping, start?.best));
    const updates = [...phase.updates, ...(stopper?.updates ?? [])];
    const program = await session.compile({ outputs: phase.loss, updates });
    if (start?.drivers[k] !== undefined) await driver?.restore?.(start.drivers[k]);
    if (start) await writeValues(session, instance, start, stopper?.kept());

    for (let step = losses.length; step < phase.steps; step++) {
      await driver?.beforeStep?.(step);
      const loss = await this.takeStep(program);
      await driver?.afterStep?.(step, loss);
      const isLast = step === phase.steps - 1;
      const stops = await stopper?.shouldStop(step + 1, loss, isLast);
      losses.push(loss);
      this.stepTimes.push(performance.now() - started);
      this.step++;
      settings.onStep?.({ step: this.step, steps: this.steps, loss });
      // A snapshot is always followed by a step, which loads its own batch, or by nothing.
      if (stops || isLast) break;
      // Native steps resolve without touching the event loop, which timers and signals need.
      await yieldToEvents();
      const isAborted = settings.signal?.aborted;
      if (this.checkpoints && (isAborted || this.checkpoints.isDue(this.step))) {
        this.driverStates[k] = driver?.save?.();
        await this.save(false, stopper);
      }
      if (isAborted)
        throw new InterruptedError(`Stopped after step ${this.step} of ${this.steps}.`);
      started = performance.now();
    }
    program.release();
    this.warnings.push(...((await stopper?.restore()) ?? []));
    await driver?.afterPhase?.();
    if (this.checkpoints) this.driverStates[k] = driver?.save?.();
  }

  private async takeStep(program: CompiledProgram<Scalar>): Promise<number> {
    const when = `at step ${this.step + 1} of ${this.steps}`;
    const result = await program.run().catch((error: unknown) => {
      if (error instanceof DivergenceError) error.message = `Stopped ${when}. ${error.message}`;
      throw error;
    });
    const loss = result.item();
    if (Number.isFinite(loss)) return loss;
    throw new DivergenceError(`The loss is ${loss} ${when}. ${DIVERGENCE_ADVICE}`);
  }

  private async save(isComplete: boolean, stopper?: Stopper): Promise<void> {
    if (!this.checkpoints) return;
    const values = await readValues(this.session, this.instance, stopper?.kept());
    const [losses, drivers] = [this.losses.map((own) => [...own]), this.driverStates];
    this.checkpoints.save({ ...values, losses, isComplete, best: stopper?.best(), drivers });
  }
}

export async function runPhases(
  session: Session,
  instance: Instance,
  settings: LoopSettings = {},
  checkpoints?: Checkpoints,
): Promise<History> {
  const loop = new Loop(
    session,
    instance,
    settings,
    checkpoints,
    await checkpoints?.begin(session),
  );
  await loop.run();
  return loop;
}
