import type { LaunchStep, Plan } from "../compiler/plan.js";
import type { SizeBindings } from "../ir/size.js";
import type { Device } from "./device.js";
import type { Executable, Started } from "./engine.js";
import { explainPlan, reportKernels } from "./explain-plan.js";
import type { Explanation, KernelReport, KernelTiming } from "./explanation.js";
import { callHostOn } from "./host-call.js";
import { PlanRunner, type Surroundings } from "./plan-runner.js";
import { SizedPlan } from "./sized-plan.js";

/** A runner that still knows the IR behind its plan, and so can explain and profile it. */
export class PlanExecutable extends PlanRunner<LaunchStep> implements Executable {
  /** Kept, so that profiles follow each other as closely as training steps do. */
  private readonly reports = new WeakMap<SizedPlan, Map<LaunchStep, KernelReport>>();

  constructor(
    private readonly compiled: Plan,
    codes: readonly unknown[],
    private readonly session: Surroundings & { readonly device: Device },
  ) {
    super(compiled, [...compiled.program.updates.keys()], codes, session, callHostOn);
  }

  async start(sizes: SizeBindings): Promise<Started> {
    const { sized, steps } = await this.prepare(sizes);
    await this.play(sized, steps);
    return { outputs: this.download(sized) };
  }

  async profile(sizes: SizeBindings): Promise<KernelTiming[]> {
    const { sized, steps } = await this.prepare(sizes);
    const times = new Map<LaunchStep, number>();
    await this.play(sized, steps, async ({ launches, recording }) => {
      const measured = await recording.time!();
      launches.forEach(({ step }, k) => times.set(step, (times.get(step) ?? 0) + measured[k]));
    });
    const reports =
      this.reports.get(sized) ?? reportKernels(this.compiled, sized, "step", this.session.device);
    this.reports.set(sized, reports);
    return [...reports].map(([step, report]) => ({ ...report, ms: times.get(step)! }));
  }

  workingBytes(): number {
    return this.slots.reduce((sum, { capacity }) => sum + Math.max(capacity, 0), 0);
  }

  explain(sizes: SizeBindings): Explanation {
    const { compiled, session } = this;
    return explainPlan(
      compiled,
      new SizedPlan<LaunchStep>(compiled, sizes, session.target),
      session.device,
    );
  }
}
