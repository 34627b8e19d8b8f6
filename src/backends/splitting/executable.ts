/** A program on a device whose buffers may be too small for its tensors. */
import { compile } from "../../compiler/compile.js";
import type { Kernel } from "../../compiler/loop-ir.js";
import type { LaunchStep, Plan } from "../../compiler/plan.js";
import type { Target } from "../../compiler/target.js";
import { ArcgradError } from "../../ir/errors.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import type { Program } from "../../ir/program.js";
import type { SizeBindings } from "../../ir/size.js";
import type { Executable, Started } from "../engine.js";
import type { Explanation, KernelTiming } from "../explanation.js";
import { FEWEST_BINDINGS } from "../plan-engine.js";
import { PlanExecutable } from "../plan-executable.js";
import type { Surroundings } from "../plan-runner.js";
import { bytesText, type SizedLaunch, SizedPlan } from "../sized-plan.js";
import type { PagedDevice } from "./paged-device.js";

export interface PagedSurroundings extends Surroundings {
  readonly device: PagedDevice;
  /** Uploads the leaves that wait for it, does `then`, and throws if the device refused any of it. */
  withUploads(then?: () => void): Promise<void>;
}

interface Candidate {
  readonly plan: Plan;
  readonly runner: PlanExecutable;
}

interface Choice extends Candidate {
  readonly key: string;
  /** What its launches take at the sizes of the key. */
  readonly kernels: readonly Kernel[];
}

/**
 * What to plan for, best first. Pages take bindings too, and a product that also sums its tiles
 * cannot be cut. So a plan that is fused less may fit where the best one does not.
 */
function targetsFor(best: Target): Target[] {
  const most = best.maxBindings;
  const counts = [most, most - 1, (3 * most) / 4, (5 * most) / 8, most / 2].map(Math.floor);
  const plain = [...new Set(counts)]
    .filter((count) => count >= FEWEST_BINDINGS)
    .map((maxBindings) => ({ ...best, maxBindings, sharedElements: undefined }));
  return best.sharedElements ? [best, ...plain] : plain;
}

export class SplittingExecutable implements Executable {
  private readonly targets: readonly Target[];
  private readonly candidates = new Map<Target, Candidate>();
  private chosen?: Choice;

  constructor(
    private readonly program: Program,
    private readonly session: PagedSurroundings,
  ) {
    this.targets = targetsFor(session.device.target);
  }

  /** By default, the best plan. */
  candidate(target = this.targets[0]): Candidate {
    let candidate = this.candidates.get(target);
    if (!candidate) {
      const plan = compile(this.program, target);
      candidate = { plan, runner: new PlanExecutable(plan, plan.kernels, this.session) };
      this.candidates.set(target, candidate);
    }
    return candidate;
  }

  private refusal(sized: SizedPlan<LaunchStep>, launch: SizedLaunch<LaunchStep>): ArcgradError {
    const { maxBufferBytes, maxBindings } = this.session.device.target;
    const largest = launch.step.buffers[launch.bytes.indexOf(Math.max(...launch.bytes))];
    return new ArcgradError(
      `The tensor ${sized.describe(largest)} exceeds the device's limit for one buffer, ` +
        `maxBufferBytes = ${bytesText(maxBufferBytes)}. It cannot be split: one kernel sorts it, ` +
        `or needs more of its parts at once than ${maxBindings} bindings hold. ` +
        "Use smaller widths or less data at a time, or another back end.",
    );
  }

  private kernelsFor({ plan, runner }: Candidate, sizes: SizeBindings): Kernel[] | ArcgradError {
    const { device } = this.session;
    runner.checkFits(sizes);
    const sized = new SizedPlan<LaunchStep>(plan, sizes, device.target);
    const kernels = new Set<Kernel>();
    for (const launch of sized.unroll([...plan.setup, ...plan.steps])) {
      if (launch.kind === "host") continue;
      const pieces = device.split(plan.kernels[launch.step.kernel], launch);
      if (!pieces) return this.refusal(sized, launch);
      for (const { kernel } of pieces) kernels.add(kernel);
    }
    return [...kernels];
  }

  /** The choice depends on the sizes alone, so a resumed run makes the same one. */
  private choose(sizes: SizeBindings): Choice {
    const key = JSON.stringify([...sizes]);
    if (this.chosen?.key === key) return this.chosen;
    let refusal: ArcgradError | undefined;
    for (const target of this.targets) {
      const candidate = this.candidate(target);
      const kernels = this.kernelsFor(candidate, sizes);
      if (Array.isArray(kernels)) return (this.chosen = { ...candidate, key, kernels });
      // The best plan may be refused for the way that it is fused, and not for a tensor.
      if (!target.sharedElements) refusal ??= kernels;
    }
    throw refusal;
  }

  checkFits(sizes: SizeBindings): void {
    this.choose(sizes);
  }

  /** Takes all that a run needs from the device. If that fails, no variable has changed. */
  async reserve(sizes: SizeBindings): Promise<PlanExecutable> {
    const { runner, kernels } = this.choose(sizes);
    for (const other of this.candidates.values()) {
      if (other.runner !== runner) other.runner.release();
    }
    await this.session.device.build(kernels);
    try {
      await this.session.withUploads(() => runner.reserve(sizes));
    } catch (error) {
      runner.release();
      throw error;
    }
    return runner;
  }

  async run(sizes: SizeBindings): Promise<HostTensor[]> {
    return (await this.reserve(sizes)).run(sizes);
  }

  async start(sizes: SizeBindings): Promise<Started> {
    return (await this.reserve(sizes)).start(sizes);
  }

  async profile(sizes: SizeBindings): Promise<KernelTiming[]> {
    return (await this.reserve(sizes)).profile(sizes);
  }

  /** A plan that fits nowhere is explained too, since that shows what makes it large. */
  explain(sizes: SizeBindings): Explanation {
    try {
      return this.choose(sizes).runner.explain(sizes);
    } catch (error) {
      if (!(error instanceof ArcgradError)) throw error;
      return this.candidate().runner.explain(sizes);
    }
  }

  workingBytes(): number {
    return [...this.candidates.values()].reduce((sum, x) => sum + x.runner.workingBytes(), 0);
  }

  release(): void {
    for (const { runner } of this.candidates.values()) runner.release();
  }
}
