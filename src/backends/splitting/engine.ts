import type { Target } from "../../compiler/target.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import type { Node } from "../../ir/node.js";
import type { Program } from "../../ir/program.js";
import { LeafBuffers } from "../device-memory.js";
import type { Device } from "../device.js";
import type { BackendName, Engine } from "../engine.js";
import { targetWithin } from "../plan-engine.js";
import { type PagedSurroundings, SplittingExecutable } from "./executable.js";
import { PagedDevice } from "./paged-device.js";

/** The engine for a GPU, which has small buffers, and tells only later that one was refused. */
export class SplittingEngine implements Engine {
  readonly backend: BackendName;
  readonly device: string;
  readonly bufferBytes: number;
  private readonly shared: PagedSurroundings;
  /** Values stay here until the device has confirmed that it holds them. */
  private readonly waiting = new Map<Node, HostTensor>();

  /** `flops` overrides the arithmetic past which a launch is cut up. */
  constructor(hardware: Device, limits?: Partial<Target>, flops?: number) {
    const target = targetWithin(hardware, limits);
    const device = new PagedDevice(hardware.forSession?.() ?? hardware, target, flops);
    this.backend = device.backend;
    this.device = device.description;
    this.bufferBytes = target.maxBufferBytes;
    this.shared = {
      device,
      target,
      leaves: new LeafBuffers(device),
      active: new Set(),
      tensorBytes: Infinity,
      withUploads: (then) => this.withUploads(then),
    };
  }

  private async withUploads(then?: () => void): Promise<void> {
    const { leaves, device } = this.shared;
    try {
      for (const [leaf, value] of this.waiting) leaves.write(leaf, value);
      then?.();
      await device.confirm();
      this.waiting.clear();
    } catch (error) {
      for (const leaf of this.waiting.keys()) leaves.drop(leaf);
      throw error;
    }
  }

  write(leaf: Node, value: HostTensor): void {
    this.waiting.set(leaf, value);
  }

  async read(leaf: Node): Promise<HostTensor> {
    if (this.waiting.has(leaf)) await this.withUploads();
    return this.shared.leaves.read(leaf);
  }

  /** As `read`, but it uploads nothing, so it serves on a device that is full. */
  async rescue(leaf: Node): Promise<HostTensor> {
    return this.waiting.get(leaf) ?? this.shared.leaves.read(leaf);
  }

  free(leaf: Node): void {
    this.waiting.delete(leaf);
    this.shared.leaves.drop(leaf);
  }

  async compile(program: Program): Promise<SplittingExecutable> {
    const executable = new SplittingExecutable(program, this.shared);
    await this.shared.device.build(executable.candidate().plan.kernels);
    return executable;
  }

  releaseWorkingMemory(): void {
    for (const runner of this.shared.active) runner.release();
  }

  close(): void {
    this.releaseWorkingMemory();
    this.waiting.clear();
    this.shared.leaves.free();
  }
}
