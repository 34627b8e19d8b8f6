import type { Kernel } from "../../../compiler/loop-ir.js";
import { BackendError } from "../../../ir/errors.js";
import { printShader } from "../wgsl/print.js";
import type { Schedule, Shader } from "../wgsl/shader.js";
import { variantsFor } from "./variants.js";

export interface Tuning {
  /** Equal only for equal choices. */
  readonly id: string;
  /** The name of the kernel's variant, unless it keeps the usual schedule. */
  variantOf(kernel: Kernel): string | undefined;
}

export interface ShaderSetting {
  readonly adapterName: string;
  readonly schedule: Schedule;
  /** Default: where the device has them. Only the schedule for GPUs has a use for them. */
  readonly subgroups?: boolean;
  readonly tuning?: Tuning;
}

/** Prints kernels for one device: with its features, and as they were tuned on it. */
export class Shaders {
  readonly adapterName: string;
  readonly schedule: Schedule;
  readonly hasSubgroups: boolean;
  /** Tuning replaces this while it tries variants. */
  tuning?: Tuning;

  constructor(gpu: GPUDevice, { adapterName, schedule, subgroups, tuning }: ShaderSetting) {
    const isOffered = gpu.features.has("subgroups");
    if (subgroups && !isOffered) {
      throw new BackendError(`${adapterName} has no subgroups. Unset ARCGRAD_SUBGROUPS.`);
    }
    this.adapterName = adapterName;
    this.schedule = schedule;
    this.hasSubgroups = schedule === "gpu" && (subgroups ?? isOffered);
    this.tuning = tuning;
  }

  /** A run records this, and with it the tuning that its results depend on. */
  get description(): string {
    const { adapterName, schedule, hasSubgroups, tuning } = this;
    const parts = [adapterName, `${schedule} schedule${hasSubgroups ? " with subgroups" : ""}`];
    return [...parts, ...(tuning ? [`tuning ${tuning.id}`] : [])].join(", ");
  }

  print(kernel: Kernel, variant = this.tuning?.variantOf(kernel)): Shader {
    const { schedule, hasSubgroups } = this;
    const changes = variant ? variantsFor(kernel, schedule)[variant] : undefined;
    return printShader(kernel, schedule, { hasSubgroups, ...changes });
  }
}
