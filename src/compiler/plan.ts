/** What the compiler hands to a back end. It holds for all sizes of the data axes. */
import { is, type Node } from "../ir/node.js";
import type { BlockLoop } from "../ir/operations.js";
import type { Program } from "../ir/program.js";
import type { Size } from "../ir/size.js";
import type { Kernel } from "./loop-ir.js";

/** Buffers are named by nodes: a leaf names its own, and any other node a slot. */
export interface LaunchStep {
  readonly kind: "launch";
  /** A position in the plan's kernels. */
  readonly kernel: number;
  readonly buffers: readonly Node[];
  readonly sizes: readonly Size[];
  /** The stored nodes that it computes; the first is its main operation. */
  readonly computes: readonly Node[];
  readonly flops: Size;
}

/** Reads `inputs` back, calls a JavaScript function, and uploads its outputs. */
export interface HostStep {
  readonly kind: "host";
  readonly inputs: readonly Node[];
  readonly outputs: readonly Node<"host">[];
}

/** Runs its body for each block, and once with an empty block if there is none. */
export interface BlockStep {
  readonly kind: "blocks";
  readonly loop: BlockLoop;
  readonly body: readonly LaunchStep[];
}

export type Step = LaunchStep | HostStep | BlockStep;

export interface Schedule {
  readonly kernels: readonly Kernel[];
  /** Runs when the data or its sizes change. */
  readonly setup: readonly Step[];
  readonly steps: readonly Step[];
  readonly outputs: readonly Node[];
}

export interface Plan extends Schedule {
  /** The optimised program, for people to read. */
  readonly program: Program;
  /** The leaves that it reads or writes. */
  readonly leaves: readonly Node[];
  /** Working memory. The nodes of a slot take turns in it, and it is as large as the largest. */
  readonly slots: readonly (readonly Node[])[];
  readonly unfusedKernels: number;
}

export const launchesOf = (steps: readonly Step[]): LaunchStep[] =>
  steps.flatMap((step) =>
    step.kind === "blocks" ? step.body : step.kind === "host" ? [] : [step],
  );

export const leavesAmong = (buffers: readonly Node[]): Node[] =>
  [...new Set(buffers)].filter((node) => is(node, "leaf"));

export function buffersOf(step: Step): readonly Node[] {
  if (step.kind === "blocks") return step.body.flatMap(buffersOf);
  return step.kind === "host" ? [...step.inputs, ...step.outputs] : step.buffers;
}
