import type { Kernel } from "../../compiler/loop-ir.js";
import type { Device } from "../device.js";
import { memo, once } from "../memo.js";
import type { Features } from "./instructions.js";
import { encodeKernels, printKernel } from "./module.js";
import { canFuse } from "./runtime/fused.js";
import { Machine, type Parts, startParts } from "./runtime/machine.js";
import { wasmTarget } from "./target.js";

/** So many stay for programs to come. Others go once no program holds their list of codes. */
const KEPT_MODULES = 64;

class WasmDevice extends Machine implements Device<number, number> {
  readonly backend = "wasm";
  readonly target = wasmTarget;
  readonly description: string;
  /** By their bytes. A program that is compiled again keeps what the engine has optimised. */
  private readonly modules = memo<number[]>(KEPT_MODULES);
  private readonly lists = new FinalizationRegistry((codes: number[]) =>
    this.parts.pool.unused.push(...codes),
  );

  constructor(
    parts: Parts,
    private readonly features: Features,
  ) {
    super(parts);
    const { threads } = this;
    this.description = `WebAssembly ${features.fused ? "relaxed SIMD" : "SIMD"}, ${threads} thread${threads > 1 ? "s" : ""}`;
  }

  print(kernel: Kernel): string {
    return printKernel(kernel, "kernel", this.features);
  }

  async build(kernels: readonly Kernel[]): Promise<number[]> {
    const bytes = encodeKernels(kernels, this.features);
    return this.modules(new TextDecoder("latin1").decode(bytes), async () => {
      const codes = await this.load(bytes);
      this.lists.register(codes, [...codes]);
      return codes;
    });
  }
}

/** A device with memory and threads of its own. */
export const createWasmDevice = async ({ fused }: Features = {}): Promise<WasmDevice> =>
  new WasmDevice(await startParts(), { fused: fused ?? canFuse() });

/** The device that sessions share. It lives as long as the process or the page. */
export const openWasmDevice = once<Device>(createWasmDevice);
