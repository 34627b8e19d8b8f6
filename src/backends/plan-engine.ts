import { compile } from "../compiler/compile.js";
import type { Target } from "../compiler/target.js";
import { ArcgradError } from "../ir/errors.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { Node } from "../ir/node.js";
import type { Program } from "../ir/program.js";
import { download, LeafBuffer, upload } from "./device-memory.js";
import type { Device } from "./device.js";
import type { BackendName, Engine, Executable } from "./engine.js";
import { PlanExecutable } from "./plan-executable.js";

/** A selection has three inputs and a segment reduction has its order and bounds, plus a result. */
const FEWEST_BINDINGS = 4;

function checkLimits(target: Target, device: Device): void {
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
}

/** The engine of every back end that runs compiled plans. */
export class PlanEngine implements Engine {
  readonly backend: BackendName;
  readonly device: string;
  private readonly target: Target;
  private readonly leaves = new Map<Node, LeafBuffer>();
  /** Executables that hold working memory. */
  private readonly active = new Set<Executable>();

  constructor(
    private readonly hardware: Device,
    limits: Partial<Target> = {},
  ) {
    this.backend = hardware.backend;
    this.device = hardware.description;
    this.target = { ...hardware.target, ...limits };
    checkLimits(this.target, hardware);
  }

  write(leaf: Node, { data, shape }: HostTensor): void {
    const buffer = this.leaves.get(leaf) ?? new LeafBuffer(this.hardware);
    this.leaves.set(leaf, buffer);
    if (buffer.reserve(4 * data.length)) buffer.moves++;
    buffer.writes++;
    buffer.shape = shape;
    upload(this.hardware, buffer.handle, leaf, data);
  }

  async read(node: Node): Promise<HostTensor> {
    const { handle, shape } = this.leaves.get(node)!;
    const [value] = await download(this.hardware, [{ node, buffer: handle, shape }]);
    return value;
  }

  async compile(program: Program): Promise<Executable> {
    const { hardware: device, target, leaves, active } = this;
    const plan = compile(program, target);
    const codes = await device.build(plan.kernels);
    return new PlanExecutable(plan, codes, { device, target, leaves, active });
  }

  close(): void {
    for (const executable of this.active) executable.release();
    for (const buffer of this.leaves.values()) buffer.free();
    this.leaves.clear();
  }
}
