/** Runs a plan at any sizes. The library and its bundles share this. */
import type { HostTensor } from "../ir/host-tensor.js";
import type { SizeBindings } from "../ir/size.js";
import {
  download,
  GrowingBuffer,
  type Hardware,
  type LeafBuffers,
  type Source,
} from "./device-memory.js";
import type { Recording } from "./device.js";
import type { callHostOn } from "./host-call.js";
import type { RunnableHostCall, RunnableLaunch, RunnablePlan } from "./runnable-plan.js";
import { type RunnableStep, type Stored, storedIn } from "./runnable-plan.js";
import { type RunLimits, type SizedLaunch, SizedPlan } from "./sized-plan.js";

/** What the runners of one session share. */
export interface Surroundings {
  readonly device: Hardware;
  readonly target: RunLimits;
  readonly leaves: LeafBuffers;
  /** The largest tensor, if that may be more than one buffer holds. */
  readonly tensorBytes?: number;
  /** The runners that hold working memory. */
  readonly active: Set<{ release(): void }>;
}

/** The launches between two host calls, and the call that follows them. */
interface Segment<L> {
  readonly launches: readonly SizedLaunch<L>[];
  readonly recording: Recording;
  readonly hostCall?: RunnableHostCall;
}

export class PlanRunner<L extends RunnableLaunch = RunnableLaunch> {
  protected readonly slots: GrowingBuffer[];
  private readonly slotOf = new Map<Stored, GrowingBuffer>();
  private readonly setupLeaves: Stored[];
  private sized?: { key: string; plan: SizedPlan<L> };
  private recorded?: { key: string; setup: Segment<L>[]; steps: Segment<L>[] };
  /** The state of the data when the setup stage last ran. */
  private setupKey?: string;

  constructor(
    private readonly plan: RunnablePlan<L>,
    private readonly updated: readonly Stored[],
    private readonly codes: readonly unknown[],
    private readonly shared: Surroundings,
    /** A bundle whose plans call no host function leaves it out. */
    private readonly callHost?: typeof callHostOn,
  ) {
    this.slots = plan.slots.map(() => new GrowingBuffer(shared.device));
    plan.slots.forEach((nodes, k) => nodes.forEach((node) => this.slotOf.set(node, this.slots[k])));
    const inSetup = new Set(plan.setup.flatMap(storedIn));
    this.setupLeaves = plan.leaves.filter((leaf) => inSetup.has(leaf));
  }

  private sizedFor(sizes: SizeBindings): { key: string; plan: SizedPlan<L> } {
    const key = JSON.stringify([...sizes]);
    if (this.sized?.key === key) return this.sized;
    const plan = new SizedPlan(this.plan, sizes, this.shared.target);
    plan.checkFits(this.shared.device.memoryBytes, this.shared.tensorBytes);
    return (this.sized = { key, plan });
  }

  checkFits(sizes: SizeBindings): void {
    this.sizedFor(sizes);
  }

  private bufferOf(node: Stored): unknown {
    return (this.slotOf.get(node) ?? this.shared.leaves.of(node)).handle;
  }

  private record(sized: SizedPlan<L>, steps: readonly RunnableStep<L>[]): Segment<L>[] {
    const segments: Segment<L>[] = [];
    let launches: SizedLaunch<L>[] = [];
    const finish = (hostCall?: RunnableHostCall): void => {
      const calls = launches.map(({ step, sizes, bytes, flops }) => {
        const buffers = step.buffers.map((node) => this.bufferOf(node));
        return { code: this.codes[step.kernel], buffers, bytes, sizes, flops };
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

  private sourcesOf(sized: SizedPlan<L>, nodes: readonly Stored[]): Source[] {
    return nodes.map((node) => ({ node, buffer: this.bufferOf(node), shape: sized.shapeOf(node) }));
  }

  protected download(sized: SizedPlan<L>): Promise<HostTensor[]> {
    return download(this.shared.device, this.sourcesOf(sized, this.plan.outputs));
  }

  protected async play(
    sized: SizedPlan<L>,
    segments: readonly Segment<L>[],
    start = (segment: Segment<L>): Promise<void> | void => segment.recording.submit(),
  ): Promise<void> {
    for (const segment of segments) {
      await start(segment);
      const { hostCall } = segment;
      if (hostCall)
        await this.callHost!(this.shared.device, hostCall, (x) => this.sourcesOf(sized, x));
    }
  }

  /** Allocates working memory and records the launches, unless nothing that they rest on has changed. */
  reserve(sizes: SizeBindings): SizedPlan<L> {
    const { leaves, active } = this.shared;
    const { key: sizesKey, plan: sized } = this.sizedFor(sizes);
    const key = `${sizesKey} ${this.plan.leaves.map((leaf) => leaves.of(leaf).moves).join()}`;
    if (this.recorded?.key !== key) {
      this.forgetRecordings();
      active.add(this);
      this.slots.forEach((slot, k) => slot.reserve(sized.slotBytes[k]));
      const [setup, steps] = [this.plan.setup, this.plan.steps].map((s) => this.record(sized, s));
      this.recorded = { key, setup, steps };
    }
    return sized;
  }

  /** Also runs the setup stage, if its data has changed. */
  protected async prepare(
    sizes: SizeBindings,
  ): Promise<{ sized: SizedPlan<L>; steps: Segment<L>[] }> {
    const { leaves } = this.shared;
    const sized = this.reserve(sizes);
    const setupKey = this.setupLeaves.map((leaf) => leaves.of(leaf).writes).join();
    if (this.setupKey !== setupKey) {
      this.setupKey = undefined;
      await this.play(sized, this.recorded!.setup);
      this.setupKey = setupKey;
    }
    for (const leaf of this.updated) leaves.of(leaf).writes++;
    return { sized, steps: this.recorded!.steps };
  }

  async run(sizes: SizeBindings): Promise<HostTensor[]> {
    try {
      const { sized, steps } = await this.prepare(sizes);
      await this.play(sized, steps);
      return await this.download(sized);
    } catch (error) {
      // A GPU may have dropped the setup stage, or refused a buffer. Another try starts afresh.
      this.release();
      throw error;
    }
  }

  release(): void {
    this.forgetRecordings();
    for (const slot of this.slots) slot.free();
    this.shared.active.delete(this);
  }
}
