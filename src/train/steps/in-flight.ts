/** Steps that a GPU has been given and whose losses have not been looked at yet. */
import type { CompiledProgram } from "../../dsl/sessions/session.js";
import type { Scalar } from "../../dsl/types.js";
import { DivergenceError } from "../../ir/errors.js";
import type { HostTensor } from "../../ir/host-tensor.js";

export const DIVERGENCE_ADVICE =
  "Lower the learning rate, or add --debug ({ debug: true }) to see which line causes it.";

/** Enough work to hide the way to the GPU and back, and little enough for Ctrl-C to act soon. */
const AHEAD_MS = 100;
const MOST_AHEAD = 8;

export class StepsInFlight {
  private readonly started: { when: string; outputs: Promise<HostTensor> }[] = [];

  constructor(private readonly program: CompiledProgram<Scalar>) {}

  get count(): number {
    return this.started.length;
  }

  /** How many steps of this duration to leave in flight. */
  static aheadFor(stepMs: number): number {
    return Math.max(1, Math.min(MOST_AHEAD, Math.floor(AHEAD_MS / stepMs)));
  }

  /** `when` names the step in errors. */
  async start(when: string): Promise<void> {
    const { outputs } = await this.program.start().catch((error: unknown) => {
      if (error instanceof DivergenceError) error.message = `Stopped ${when}. ${error.message}`;
      throw error;
    });
    this.started.push({ when, outputs });
  }

  /** Waits for the earliest step. */
  async nextLoss(): Promise<number> {
    const { when, outputs } = this.started.shift()!;
    const loss = (await outputs).item();
    if (Number.isFinite(loss)) return loss;
    throw new DivergenceError(`The loss is ${loss} ${when}. ${DIVERGENCE_ADVICE}`);
  }
}
