import type { Kernel } from "../../../compiler/loop-ir.js";
import { printLoopKernel } from "./loop-kernel.js";
import { printSortKernel, printStartsKernel } from "./ordering.js";
import { printProductKernel } from "./product-kernel.js";
import type { Schedule, Shader } from "./shader.js";

/** A pure function: equal kernels give equal text, and no device is needed. */
export function printShader(kernel: Kernel, schedule: Schedule): Shader {
  switch (kernel.kind) {
    case "loop":
      return printLoopKernel(kernel, schedule);
    case "product":
      return printProductKernel(kernel, schedule);
    case "sort":
      return printSortKernel(kernel);
    case "starts":
      return printStartsKernel();
  }
}
