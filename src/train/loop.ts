import type { Session } from "../dsl/sessions/session.js";
import { ArcgradError, DivergenceError } from "../ir/errors.js";
import { createStopper, type Stopper } from "./early-stopping.js";
import type { BuiltPhase, Instance } from "./instantiate.js";
import { type Checkpoints, readValues, type Snapshot, writeValues } from "./snapshot.js";
import { DIVERGENCE_ADVICE, StepsInFlight } from "./steps/in-flight.js";
import { yieldToEvents } from "./yield-to-events.js";

export { DIVERGENCE_ADVICE, DivergenceError };

/** A run ended early because its `signal` was aborted. */
export class InterruptedError extends ArcgradError {
  override name = "InterruptedError";
}

/** What `onStep` is told after each step. */
export interface Progress {
  /** Steps made so far, in all phases, and the most that there will be. */
  readonly step: number;
  readonly steps: number;
  readonly loss: number;
}

export interface LoopSettings {
  readonly onStep?: (progress: Progress) => void;
  /**
   * Once it is aborted, training ends after the current step with an `InterruptedError`. A checkpoint
   * then also takes in the few steps that a GPU has been given ahead.
   */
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
  /** Where the last step ran, if any did. */
  readonly ranOn?: Pick<Session, "backend" | "device">;
}

class Loop implements History {
  readonly losses: number[][];
  readonly stepTimes: number[] = [];
  readonly mistakes: string[] = [];
  readonly warnings: string[] = [];
  ranOn?: History["ranOn"];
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
    const { session, instance } = this;
    const { onStep, signal } = this.settings;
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

    const inFlight = new StepsInFlight(program);
    /** Takes in the earliest steps until `left` are in flight, and tells whether to stop. */
    const settle = async (left: number): Promise<boolean> => {
      const count = inFlight.count - left;
      if (count <= 0) return false;
      let stops: boolean | undefined;
      let spent = 0;
      while (inFlight.count > left) {
        const loss = await inFlight.nextLoss();
        const step = losses.length;
        await driver?.afterStep?.(step, loss);
        stops = await stopper?.shouldStop(step + 1, loss, step === phase.steps - 1);
        losses.push(loss);
        spent = performance.now() - started;
        this.step++;
        onStep?.({ step: this.step, steps: this.steps, loss });
      }
      this.stepTimes.push(...new Array<number>(count).fill(spent / count));
      this.ranOn = { backend: session.backend, device: session.device };
      started = performance.now();
      return stops ?? false;
    };

    for (let step = losses.length, first = step; step < phase.steps; step++) {
      try {
        await driver?.beforeStep?.(step);
        await inFlight.start(`at step ${this.step + inFlight.count + 1} of ${this.steps}`);
      } catch (error) {
        // An earlier step's failure comes first, and may be the cause.
        await settle(0);
        throw error;
      }
      const isLast = step === phase.steps - 1;
      // The next step need not wait for a loss that decides nothing.
      const isAwaited = step === first || isLast || driver?.afterStep || stopper?.looksAt(step + 1);
      const runsAhead = session.backend === "webgpu" && !isAwaited;
      const stops = await settle(runsAhead ? StepsInFlight.aheadFor(this.stepTimes.at(-1)!) : 0);
      // A snapshot is always followed by a step, which loads its own batch, or by nothing.
      if (stops || isLast) break;
      // Native steps resolve without touching the event loop, which timers and signals need.
      await yieldToEvents();
      const { checkpoints } = this;
      const saves = signal?.aborted
        ? checkpoints && !checkpoints.isTransient
        : checkpoints?.isDue(this.step + inFlight.count);
      if (saves) await settle(0);
      const isAborted = signal?.aborted;
      if (saves) {
        this.driverStates[k] = driver?.save?.();
        await this.save(false, stopper);
      }
      if (isAborted)
        throw new InterruptedError(`Stopped after step ${this.step} of ${this.steps}.`);
      if (inFlight.count === 0) started = performance.now();
    }
    program.release();
    this.warnings.push(...((await stopper?.restore()) ?? []));
    await driver?.afterPhase?.();
    if (this.checkpoints) this.driverStates[k] = driver?.save?.();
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
