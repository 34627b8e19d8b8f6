/** Kernels as WebAssembly. The same kernels always give the same bytes. */
import type { Kernel } from "../../compiler/loop-ir.js";
import { encodeModule, reachableFrom } from "./assembler/binary.js";
import type { Features } from "./assembler/instructions.js";
import { printFunction } from "./assembler/text.js";
import { writeLoopKernel } from "./kernels/loop.js";
import { writeProductKernel } from "./kernels/product.js";
import { writeSortKernel, writeStartsKernel } from "./kernels/sort.js";
import type { KernelCode } from "./kernels/tasks.js";

function writeKernel(kernel: Kernel, name: string): KernelCode {
  switch (kernel.kind) {
    case "loop":
      return writeLoopKernel(kernel, name);
    case "product":
      return writeProductKernel(kernel, name);
    case "sort":
      return writeSortKernel(kernel, name);
    case "starts":
      return writeStartsKernel(kernel, name);
  }
}

/** One module, which exports `cost0` and `run0` for the first kernel, and so on. */
export function encodeKernels(
  kernels: readonly Kernel[],
  features: Features = {},
): Uint8Array<ArrayBuffer> {
  const exported = kernels.flatMap((kernel, k) =>
    Object.entries(writeKernel(kernel, `kernel${k}`)).map(
      ([role, func]) => [`${role}${k}`, func] as const,
    ),
  );
  return encodeModule(new Map(exported), features);
}

/** The kernel's own functions in the text format, without the routines that all kernels share. */
export function printKernel(kernel: Kernel, name = "kernel", features: Features = {}): string {
  const { run, cost } = writeKernel(kernel, name);
  const own = [...reachableFrom([run]), cost].filter((func) => func.name.startsWith(name));
  return own.map((func) => printFunction(func, features)).join("\n\n");
}
