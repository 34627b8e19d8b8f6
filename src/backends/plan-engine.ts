import { compile } from "../compiler/compile.js";
import type { Target } from "../compiler/target.js";
import { ArcgradError } from "../ir/errors.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { Node } from "../ir/node.js";
import type { Program } from "../ir/program.js";
import { LeafBuffers } from "./device-memory.js";
import type { Device } from "./device.js";
import type { BackendName, Engine, Executable } from "./engine.js";
import { PlanExecutable } from "./plan-executable.js";

/** A selection has three inputs and a segment reduction has its order and bounds, plus a result. */
export const FEWEST_BINDINGS = 4;

/** The device's target, with these limits in place of its own. */
export function targetWithin(device: Device, limits: Partial<Target> = {}): Target {
  const target = { ...device.target, ...limits };
  for (const [name, value] of Object.entries(target)) {
    const least = name === "maxBindings" ? FEWEST_BINDINGS : 1;
    if (!(name in device.target)) {
      const known = Object.keys(device.target).join(", ");
      throw new ArcgradError(`There is no limit "${name}". The limits are: ${known}.`);
    }
    if (!(value >= least) || Math.floor(value) !== value) {
      throw new ArcgradError(
        `The limit ${name} must be a whole number from ${least}, not ${value}.`,
      );
    }
  }
  return target;
}

/** The engine of the back ends that run compiled plans on the CPU. */
export class PlanEngine implements Engine {
  readonly backend: BackendName;
  readonly device: string;
  readonly bufferBytes: number;
  private readonly target: Target;
  private readonly leaves: LeafBuffers;
  /** Executables that hold working memory. */
  private readonly active = new Set<Pick<Executable, "release">>();

  constructor(
    private readonly hardware: Device,
    limits: Partial<Target> = {},
  ) {
    this.backend = hardware.backend;
    this.device = hardware.description;
    this.target = targetWithin(hardware, limits);
    this.bufferBytes = this.target.maxBufferBytes;
    this.leaves = new LeafBuffers(hardware);
  }

  write(leaf: Node, value: HostTensor): void {
    this.leaves.write(leaf, value);
  }

  read(leaf: Node): Promise<HostTensor> {
    return this.leaves.read(leaf);
  }

  free(leaf: Node): void {
    this.leaves.drop(leaf);
  }

  async compile(program: Program): Promise<Executable> {
    const { hardware: device, target, leaves, active } = this;
    const plan = compile(program, target);
    const codes = await device.build(plan.kernels);
    return new PlanExecutable(plan, codes, { device, target, leaves, active });
  }

  close(): void {
    for (const executable of this.active) executable.release();
    this.leaves.free();
  }
}
