import {
  buffersOf,
  type HostStep,
  type LaunchStep,
  leavesAmong,
  type Plan,
  type Step,
} from "../compiler/plan.js";
import type { Target } from "../compiler/target.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { Node } from "../ir/node.js";
import type { SizeBindings } from "../ir/size.js";
import { download, GrowingBuffer, type LeafBuffer, upload } from "./device-memory.js";
import type { Device, Recording } from "./device.js";
import type { Executable } from "./engine.js";
import { explainPlan, reportKernels } from "./explain-plan.js";
import type { Explanation, KernelReport, KernelTiming } from "./explanation.js";
import { hostCaller } from "./host-call.js";
import { type SizedLaunch, SizedPlan } from "./sized-plan.js";

/** What the executables of one session share. */
export interface Surroundings {
  readonly device: Device;
  readonly target: Target;
  readonly leaves: ReadonlyMap<Node, LeafBuffer>;
  readonly active: Set<Executable>;
}

/** The launches between two host calls, and the call that follows them. */
interface Segment {
  readonly launches: readonly SizedLaunch[];
  readonly recording: Recording;
  readonly hostCall?: HostStep;
}

export class PlanExecutable implements Executable {
  private readonly slots: GrowingBuffer[];
  private readonly slotOf = new Map<Node, GrowingBuffer>();
  private readonly setupLeaves: Node[];
  private sized?: { key: string; plan: SizedPlan; reports?: Map<LaunchStep, KernelReport> };
  private recorded?: { key: string; setup: Segment[]; steps: Segment[] };
  /** The state of the data when the setup stage last ran. */
  private setupKey?: string;

  constructor(
    private readonly plan: Plan,
    private readonly codes: readonly unknown[],
    private readonly shared: Surroundings,
  ) {
    this.slots = plan.slots.map(() => new GrowingBuffer(shared.device));
    plan.slots.forEach((nodes, k) => nodes.forEach((node) => this.slotOf.set(node, this.slots[k])));
    this.setupLeaves = leavesAmong(plan.setup.flatMap(buffersOf));
  }

  private sizedFor(sizes: SizeBindings): { key: string; plan: SizedPlan } {
    const key = JSON.stringify([...sizes]);
    if (this.sized?.key === key) return this.sized;
    const plan = new SizedPlan(this.plan, sizes, this.shared.target);
    plan.checkFits(this.shared.device.memoryBytes);
    return (this.sized = { key, plan });
  }

  checkFits(sizes: SizeBindings): void {
    this.sizedFor(sizes);
  }

  private bufferOf(node: Node): unknown {
    return (this.slotOf.get(node) ?? this.shared.leaves.get(node)!).handle;
  }

  private record(sized: SizedPlan, steps: readonly Step[]): Segment[] {
    const segments: Segment[] = [];
    let launches: SizedLaunch[] = [];
    const finish = (hostCall?: HostStep): void => {
      const calls = launches.map(({ step, sizes, bytes }) => {
        const buffers = step.buffers.map((node) => this.bufferOf(node));
        return { code: this.codes[step.kernel], buffers, bytes, sizes };
      });
      segments.push({ launches, recording: this.shared.device.record(calls), hostCall });
      launches = [];
    };
    for (const item of sized.unroll(steps)) {
      if (item.kind === "host") finish(item);
      else launches.push(item);
    }
    if (launches.length > 0) finish();
    return segments;
  }

  private forgetRecordings(): void {
    const { setup = [], steps = [] } = this.recorded ?? {};
    for (const { recording } of [...setup, ...steps]) recording.free();
    this.recorded = this.setupKey = undefined;
  }

  private download(sized: SizedPlan, nodes: readonly Node[]): Promise<HostTensor[]> {
    const sourceOf = (node: Node) => ({
      node,
      buffer: this.bufferOf(node),
      shape: sized.shapeOf(node),
    });
    return download(this.shared.device, nodes.map(sourceOf));
  }

  private async callHost(sized: SizedPlan, { inputs, outputs }: HostStep): Promise<void> {
    const values = await this.download(sized, inputs);
    const call = hostCaller();
    for (const node of outputs) {
      upload(
        this.shared.device,
        this.bufferOf(node),
        node,
        call(node, values, sized.shapeOf(node)),
      );
    }
  }

  private async play(
    sized: SizedPlan,
    segments: readonly Segment[],
    start = (segment: Segment): Promise<void> | void => segment.recording.submit(),
  ): Promise<void> {
    for (const segment of segments) {
      await start(segment);
      if (segment.hostCall) await this.callHost(sized, segment.hostCall);
    }
  }

  /** Records the launches and runs the setup stage, unless nothing that they rest on has changed. */
  private async prepare(sizes: SizeBindings): Promise<{ sized: SizedPlan; steps: Segment[] }> {
    const { leaves, active } = this.shared;
    const { key: sizesKey, plan: sized } = this.sizedFor(sizes);
    const key = `${sizesKey} ${this.plan.leaves.map((leaf) => leaves.get(leaf)!.moves).join()}`;
    if (this.recorded?.key !== key) {
      this.forgetRecordings();
      active.add(this);
      this.slots.forEach((slot, k) => slot.reserve(sized.slotBytes[k]));
      const [setup, steps] = [this.plan.setup, this.plan.steps].map((s) => this.record(sized, s));
      this.recorded = { key, setup, steps };
    }
    const setupKey = this.setupLeaves.map((leaf) => leaves.get(leaf)!.writes).join();
    if (this.setupKey !== setupKey) {
      this.setupKey = undefined;
      await this.play(sized, this.recorded.setup);
      this.setupKey = setupKey;
    }
    for (const leaf of this.plan.program.updates.keys()) leaves.get(leaf)!.writes++;
    return { sized, steps: this.recorded.steps };
  }

  async run(sizes: SizeBindings): Promise<HostTensor[]> {
    const { sized, steps } = await this.prepare(sizes);
    await this.play(sized, steps);
    return this.download(sized, this.plan.outputs);
  }

  async profile(sizes: SizeBindings): Promise<KernelTiming[]> {
    const { sized, steps } = await this.prepare(sizes);
    const times = new Map<LaunchStep, number>();
    await this.play(sized, steps, async ({ launches, recording }) => {
      const measured = await recording.time();
      launches.forEach(({ step }, k) => times.set(step, (times.get(step) ?? 0) + measured[k]));
    });
    // Kept, so that profiles follow each other as closely as training steps do.
    const reports = (this.sized!.reports ??= reportKernels(sized, "step", this.shared.device));
    return [...reports].map(([step, report]) => ({ ...report, ms: times.get(step)! }));
  }

  explain(sizes: SizeBindings): Explanation {
    return explainPlan(new SizedPlan(this.plan, sizes, this.shared.target), this.shared.device);
  }

  release(): void {
    this.forgetRecordings();
    for (const slot of this.slots) slot.free();
    this.shared.active.delete(this);
  }
}
