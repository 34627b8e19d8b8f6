import type { Kernel } from "../../compiler/loop-ir.js";
import { BackendError } from "../../ir/errors.js";
import type { Device, Download, Launch, Recording } from "../device.js";
import type { Features } from "./instructions.js";
import { encodeKernels, printKernel } from "./module.js";
import { canFuse } from "./runtime/fused.js";
import { MachineError } from "./runtime/heap.js";
import { type Machine, openMachine } from "./runtime/machine.js";
import { wasmTarget } from "./target.js";

function rethrow(error: unknown): never {
  throw error instanceof MachineError ? new BackendError(error.message) : error;
}

function explained<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    rethrow(error);
  }
}

/** Buffers are addresses in the machine's memory, and codes are its numbers of kernels. */
class WasmDevice implements Device<number, number> {
  readonly backend = "wasm";
  readonly target = wasmTarget;
  readonly description: string;
  readonly memoryBytes: number;
  /** By their bytes. A program that is compiled again keeps what the engine has optimised. */
  private readonly modules = new Map<string, Promise<number[]>>();

  constructor(
    private readonly machine: Machine,
    private readonly features: Features,
  ) {
    const { threads, memoryBytes } = machine;
    this.description = `WebAssembly ${features.fused ? "relaxed SIMD" : "SIMD"}, ${threads} thread${threads > 1 ? "s" : ""}`;
    this.memoryBytes = memoryBytes;
  }

  print(kernel: Kernel): string {
    return printKernel(kernel, "kernel", this.features);
  }

  async build(kernels: readonly Kernel[]): Promise<number[]> {
    const bytes = encodeKernels(kernels, this.features);
    const key = new TextDecoder("latin1").decode(bytes);
    if (!this.modules.has(key)) this.modules.set(key, this.machine.load(bytes).catch(rethrow));
    return this.modules.get(key)!;
  }

  allocate(bytes: number): number {
    return explained(() => this.machine.allocate(bytes));
  }

  free(buffer: number): void {
    this.machine.free(buffer);
  }

  write(buffer: number, data: Float32Array | Int32Array): void {
    this.machine.write(buffer, data);
  }

  async read(downloads: readonly Download<number>[]): Promise<void> {
    for (const { buffer, into } of downloads) this.machine.read(buffer, into);
  }

  record(launches: readonly Launch<number, number>[]): Recording {
    const { submit, time, free } = explained(() => this.machine.record(launches));
    return { submit: () => explained(submit), time: () => time().catch(rethrow), free };
  }

  /** Ends the threads. */
  close(): void {
    this.machine.close();
  }
}

/** A device with memory and threads of its own. */
export async function createWasmDevice({ fused }: Features = {}): Promise<WasmDevice> {
  const machine = await openMachine().catch(rethrow);
  return new WasmDevice(machine, { fused: fused ?? canFuse() });
}

let opened: Promise<WasmDevice> | undefined;

/** The device that sessions share. It lives as long as the process or the page. */
export function openWasmDevice(): Promise<Device> {
  opened ??= createWasmDevice();
  opened.catch(() => (opened = undefined));
  return opened;
}
