/** A plan at given sizes: how large each buffer is, and how its block loops unroll. */
import type { Target } from "../compiler/target.js";
import { ArcgradError } from "../ir/errors.js";
import { typeText } from "../ir/node.js";
import { fail, userLine } from "../ir/origin.js";
import { countProblem, LARGEST_COUNT } from "../ir/size.js";
import { evaluateSize, type Size, type SizeBindings, sizeVariables } from "../ir/size.js";
import type { RunnableBlocks, RunnableHostCall, RunnableLaunch } from "./runnable-plan.js";
import { type RunnablePlan, type RunnableStep, type Stored, storedIn } from "./runnable-plan.js";

const ELEMENT_BYTES = 4;
/** Blocks are a multiple of this many rows where they can be, which suits every product tile. */
export const BLOCK_ALIGNMENT = 48;
/** A triangle in n blocks covers (1 + 1/n) / 2 of its square. */
export const TRIANGLE_BLOCKS = 8;

export type RunLimits = Pick<Target, "maxBufferBytes" | "blockElements" | "minBlockRows">;

export interface SizedLaunch<L = RunnableLaunch> {
  readonly kind: "launch";
  readonly step: L;
  readonly sizes: readonly number[];
  readonly bytes: readonly number[];
  readonly flops: number;
}

export function bytesText(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  const power = Math.min(4, Math.floor(Math.log2(bytes) / 10));
  return `${(bytes / 1024 ** power).toFixed(1)} ${" KMGT"[power]}iB`;
}

/** The values of a loop that grow with its block, and whether it walks over a triangle. */
export function blockValues(step: RunnableBlocks): { growing: Stored[]; isTriangle: boolean } {
  const { lengthVariable, startVariable } = step.loop;
  const having = (test: (size: Size) => boolean): Stored[] =>
    storedIn(step).filter(({ axes }) => axes.some(({ size }) => test(size)));
  return {
    // A value over a prefix alone does not grow with the block; one with a block axis does.
    growing: having((size) => size.text === lengthVariable),
    isTriangle: having((size) => sizeVariables(size).includes(startVariable)).length > 0,
  };
}

export class SizedPlan<L extends RunnableLaunch = RunnableLaunch> {
  readonly slotBytes: readonly number[];
  private readonly sizes: Map<string, number>;

  constructor(
    readonly plan: RunnablePlan<L>,
    sizes: SizeBindings,
    private readonly target: RunLimits,
  ) {
    this.sizes = new Map(sizes);
    for (const step of [...plan.setup, ...plan.steps]) {
      if (step.kind === "blocks") this.bindLargestBlock(step.loop, this.blockRows(step));
    }
    this.slotBytes = plan.slots.map((nodes) =>
      nodes.reduce((largest, node) => Math.max(largest, this.bytesOf(node)), 0),
    );
  }

  private readonly variableValue = (name: string): number => this.sizes.get(name)!;

  private valueOf(size: Size): number {
    return evaluateSize(size, this.variableValue);
  }

  shapeOf({ axes }: Stored): number[] {
    return axes.map((axis) => this.valueOf(axis.size));
  }

  bytesOf({ axes }: Stored): number {
    let bytes = ELEMENT_BYTES;
    for (const { size } of axes) bytes *= this.valueOf(size);
    return bytes;
  }

  /** Buffers are sized for a full block at the very end, whose prefix is the whole axis. */
  private bindLargestBlock(loop: RunnableBlocks["loop"], rows: number): void {
    this.sizes.set(loop.lengthVariable, rows);
    this.sizes.set(loop.startVariable, Math.max(0, this.valueOf(loop.over.size) - rows));
  }

  /** Native bundles repeat this choice in src/aot/c/plan.c. */
  private blockRows(step: RunnableBlocks): number {
    const { blockElements, minBlockRows, maxBufferBytes } = this.target;
    this.bindLargestBlock(step.loop, 1);
    const { growing, isTriangle } = blockValues(step);
    const rowBytes = Math.max(ELEMENT_BYTES, ...growing.map((node) => this.bytesOf(node)));
    const length = this.valueOf(step.loop.over.size);
    const budget = (blockElements * ELEMENT_BYTES) / rowBytes;
    const preferred = isTriangle ? Math.min(budget, length / TRIANGLE_BLOCKS) : budget;
    const wanted = Math.max(minBlockRows, preferred);
    const most = Math.max(1, Math.floor(Math.min(wanted, maxBufferBytes / rowBytes)));
    if (length <= most) return length;
    const even = Math.ceil(length / Math.ceil(length / most));
    return Math.min(most, Math.ceil(even / BLOCK_ALIGNMENT) * BLOCK_ALIGNMENT);
  }

  private launch(step: L): SizedLaunch<L> {
    const sizes = step.sizes.map((size) => this.valueOf(size));
    const bytes = step.buffers.map((node) => this.bytesOf(node));
    return { kind: "launch", step, sizes, bytes, flops: step.flops ? this.valueOf(step.flops) : 0 };
  }

  private unrollBlocks({ loop, body }: RunnableBlocks<L>): SizedLaunch<L>[] {
    const [length, rows] = [this.valueOf(loop.over.size), this.sizes.get(loop.lengthVariable)!];
    const launches: SizedLaunch<L>[] = [];
    for (let start = 0; start === 0 || start < length; start += Math.max(rows, 1)) {
      this.sizes.set(loop.startVariable, start);
      this.sizes.set(loop.lengthVariable, Math.min(rows, length - start));
      launches.push(...body.map((step) => this.launch(step)));
    }
    this.bindLargestBlock(loop, rows);
    return launches;
  }

  unroll(steps: readonly RunnableStep<L>[]): (SizedLaunch<L> | RunnableHostCall)[] {
    return steps.flatMap<SizedLaunch<L> | RunnableHostCall>((step) => {
      if (step.kind === "blocks") return this.unrollBlocks(step);
      return step.kind === "host" ? step : this.launch(step);
    });
  }

  /** Every node that has a buffer, largest first. */
  storedNodes(): Stored[] {
    const { leaves, slots } = this.plan;
    const sized = [...leaves, ...slots.flat()].map((node) => ({ node, bytes: this.bytesOf(node) }));
    return sized.sort((a, b) => b.bytes - a.bytes).map(({ node }) => node);
  }

  private bufferBytes(): number[] {
    return [...this.plan.leaves.map((leaf) => this.bytesOf(leaf)), ...this.slotBytes];
  }

  plannedBytes(): number {
    return this.bufferBytes().reduce((sum, bytes) => sum + bytes, 0);
  }

  /** Size arguments reach a kernel as i32. */
  private checkCounts(steps: readonly RunnableStep<L>[]): void {
    for (const step of steps) {
      if (step.kind === "blocks") this.checkCounts(step.body);
      if (step.kind !== "launch") continue;
      const size = step.sizes.find((each) => Math.abs(this.valueOf(each)) > LARGEST_COUNT);
      if (!size) continue;
      const result = step.buffers[step.buffers.length - 1];
      fail(typeText(result), countProblem(size, this.valueOf(size)), result.origin);
    }
  }

  /** Refuses a plan that breaks the limit on one buffer, on all memory or on a count. */
  checkFits(memoryBytes: number, tensorBytes = this.target.maxBufferBytes): void {
    this.checkMemory(memoryBytes, tensorBytes);
    this.checkCounts([...this.plan.setup, ...this.plan.steps]);
  }

  readonly describe = (node: Stored): string => {
    const line = node.origin && userLine(node.origin);
    return `${typeText(node)} (${bytesText(this.bytesOf(node))}${line ? `, from ${line}` : ""})`;
  };

  private checkMemory(memoryBytes: number, tensorBytes: number): void {
    // Offsets are i32, whatever the device could hold.
    const maxBufferBytes = Math.min(tensorBytes, LARGEST_COUNT * ELEMENT_BYTES);
    const planned = this.plannedBytes();
    const isTooLarge = this.bufferBytes().some((bytes) => bytes > maxBufferBytes);
    if (planned <= memoryBytes && !isTooLarge) return;
    const stored = this.storedNodes();
    const advice = "Use smaller widths or less data at a time, or another back end.";
    if (isTooLarge) {
      const limit = `the device's limit for one buffer, maxBufferBytes = ${bytesText(maxBufferBytes)}`;
      throw new ArcgradError(`The tensor ${this.describe(stored[0])} exceeds ${limit}. ${advice}`);
    }
    throw new ArcgradError(
      `The program needs ${bytesText(planned)}, but the device has ${bytesText(memoryBytes)}. ` +
        `Its largest buffers are ${stored.slice(0, 3).map(this.describe).join(", ")}. ${advice}`,
    );
  }
}
