import type { Kernel } from "../compiler/loop-ir.js";
import type { Target } from "../compiler/target.js";
import type { HostArray } from "../ir/host-tensor.js";
import type { BackendName } from "./engine.js";

/** One call of a built kernel. No buffer appears twice in it. */
export interface Launch<Buffer, Code> {
  readonly code: Code;
  readonly buffers: readonly Buffer[];
  /** The bytes in use of each buffer, which may be larger. */
  readonly bytes: readonly number[];
  readonly sizes: readonly number[];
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
