import type { Kernel } from "../../compiler/loop-ir.js";
import { printLoopKernel } from "./print-loop.js";
import { printProductKernel } from "./print-product.js";

/** C that defines `void name(const Call *)`, for vectors of `lanes` elements. */
export function printKernel(kernel: Kernel, name: string, lanes: number): string {
  const calling = (routine: string): string =>
    `void ${name}(const Call *call) { call->runtime->${routine}; }`;
  switch (kernel.kind) {
    case "loop":
      return printLoopKernel(kernel, name, lanes);
    case "product":
      return printProductKernel(kernel, name);
    case "sort":
      return calling(`sort(call, ${Number(kernel.bindings[0].dtype === "f32")})`);
    case "starts":
      return calling("find_starts(call)");
  }
}
