/** What running a plan takes. The compiler's plans have more; a bundle stores just this. */
import type { TensorType } from "../ir/node.js";
import type { BlockLoop, HostFunction } from "../ir/operations.js";
import type { Origin } from "../ir/origin.js";
import type { Size } from "../ir/size.js";

/** A value that has a buffer. It is known by its identity. */
export interface Stored extends TensorType {
  readonly origin?: Origin;
}

export interface HostOutput extends Stored {
  readonly op: { readonly fn: HostFunction; readonly output: number };
  readonly inputs: readonly Stored[];
}

export interface RunnableLaunch {
  readonly kind: "launch";
  readonly kernel: number;
  readonly buffers: readonly Stored[];
  readonly sizes: readonly Size[];
  readonly flops?: Size;
}

export interface RunnableHostCall {
  readonly kind: "host";
  readonly inputs: readonly Stored[];
  readonly outputs: readonly HostOutput[];
}

export interface RunnableBlocks<L = RunnableLaunch> {
  readonly kind: "blocks";
  readonly loop: Omit<BlockLoop, "setup">;
  readonly body: readonly L[];
}

export type RunnableStep<L = RunnableLaunch> = L | RunnableHostCall | RunnableBlocks<L>;

export interface RunnablePlan<L extends RunnableLaunch = RunnableLaunch> {
  readonly setup: readonly RunnableStep<L>[];
  readonly steps: readonly RunnableStep<L>[];
  readonly outputs: readonly Stored[];
  readonly leaves: readonly Stored[];
  readonly slots: readonly (readonly Stored[])[];
}

export function storedIn(step: RunnableStep): readonly Stored[] {
  if (step.kind === "blocks") return step.body.flatMap(storedIn);
  return step.kind === "host" ? [...step.inputs, ...step.outputs] : step.buffers;
}
