/** One kernel of a compiled program, at the sizes of the current data. */
export interface KernelReport {
  readonly title: string;
  /** A setup kernel runs only when the data changes. */
  readonly stage: "setup" | "step";
  /** The `file:line` in the user's code that the kernel's main operation comes from. */
  readonly line?: string;
  /** The line in a layer, loss or optimiser that this call led to. */
  readonly libraryLine?: string;
  /** Launches in one run: more than one for a streamed kernel or a repeated pass. */
  readonly launches: number;
  /** Arithmetic operations in all launches. */
  readonly flops: number;
  /** The sizes of the buffers that all launches bind: each byte counts once for each launch. */
  readonly bytes: number;
  readonly source: string;
}

/** A kernel with the time that it took in one run. */
export interface KernelTiming extends KernelReport {
  readonly ms: number;
}

/** What a compiled program does and needs, at the sizes of the current data. */
export interface Explanation {
  /** The optimised IR. */
  readonly ir: string;
  /** Kernels in each run, without the setup stage. */
  readonly kernels: number;
  /** Kernels with one for each operation of the optimised IR; views and constants need none. */
  readonly unfusedKernels: number;
  /** Data, state and working memory together. */
  readonly plannedBytes: number;
  readonly largestBufferBytes: number;
  /** Each value that is stored in memory, largest first. */
  readonly buffers: readonly { readonly type: string; readonly bytes: number }[];
  readonly schedule: readonly KernelReport[];
}
