import type { Kernel } from "../compiler/loop-ir.js";
import type { Target } from "../compiler/target.js";
import { BackendError } from "../ir/errors.js";
import type { HostArray } from "../ir/host-tensor.js";
import type { BackendName } from "./engine.js";

/** The device is gone, with all that it held. The next session gets a new one. */
export class DeviceLostError extends BackendError {}

/** Drivers reset a GPU that spends about 2 s on one submission. This takes a slow one a tenth of that. */
export const SUBMITTED_FLOPS = 1e11;

/** One call of a built kernel. No buffer appears twice in it. */
export interface Launch<Buffer, Code> {
  readonly code: Code;
  readonly buffers: readonly Buffer[];
  /** The bytes in use of each buffer, which may be larger. */
  readonly bytes: readonly number[];
  readonly sizes: readonly number[];
  readonly flops?: number;
}

/** Launches that are ready to run in order, any number of times. */
export interface Recording {
  /** Starts the work. A failure surfaces here or at the next `read`. */
  submit(): void;
  /** Runs the launches and gives the milliseconds that each took. A bundle need not have it. */
  time?(): Promise<number[]>;
  free(): void;
}

export interface Download<Buffer> {
  readonly buffer: Buffer;
  /** Filled from the start of the buffer; may be empty. */
  readonly into: Float32Array | Int32Array;
}

/** What a compiling back end provides. Work happens in the order of the calls. */
export interface Device<Buffer = unknown, Code = unknown> {
  readonly backend: BackendName;
  readonly description: string;
  readonly target: Target;
  /** All the memory that plans may use. */
  readonly memoryBytes: number;
  /** The same device, with failures of its own, where they surface later than their cause. */
  forSession?(): Device<Buffer, Code>;
  /** Throws if any call so far has failed. Unlike `read`, it does not wait for kernels. */
  confirm?(): Promise<void>;
  /** The kernel's source code. */
  print(kernel: Kernel): string;
  build(kernels: readonly Kernel[]): Promise<Code[]>;
  /** The contents start undefined. `bytes` may be 0. */
  allocate(bytes: number): Buffer;
  free(buffer: Buffer): void;
  write(buffer: Buffer, data: Exclude<HostArray, Float64Array>): void;
  record(launches: readonly Launch<Buffer, Code>[]): Recording;
  /** Waits for all submitted work, even with no downloads, and throws if any of it failed. */
  read(downloads: readonly Download<Buffer>[]): Promise<void>;
}
