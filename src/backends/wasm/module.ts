/** Kernels as WebAssembly. The same kernels always give the same bytes. */
import type { Kernel } from "../../compiler/loop-ir.js";
import { optimise } from "../lowering/optimise.js";
import type { Routine } from "../lowering/values.js";
import { lowerToTasks } from "../lowering/vectors/tasks.js";
import { type Code, codeOf, encodeModule } from "./binary.js";
import { type Features, functionOf } from "./instructions.js";
import { wasmProcessor } from "./target.js";
import { printFunction } from "./text.js";

/** One module, which exports each routine under its key. Only its bytes outlive a routine's turn. */
export function encodeRoutines(roots: Iterable<[string, Routine]>, features: Features = {}) {
  const [codes, exported] = [new Map<string, Code>(), new Map<string, string>()];
  for (const [key, root] of roots) {
    exported.set(key, root.name);
    for (const routine of optimise([root], wasmProcessor)) {
      if (!codes.has(routine.name)) codes.set(routine.name, codeOf(functionOf(routine, features)));
    }
  }
  return encodeModule(codes, exported);
}

function* routinesOf(kernels: readonly Kernel[]): Generator<[string, Routine]> {
  for (const [k, kernel] of kernels.entries()) {
    const routines = lowerToTasks(kernel, `kernel${k}`, wasmProcessor);
    for (const role of ["cost", "run"] as const) yield [`${role}${k}`, routines[role]];
  }
}

/** One module, which exports `cost0` and `run0` for the first kernel, and so on. */
export const encodeKernels = (kernels: readonly Kernel[], features: Features = {}) =>
  encodeRoutines(routinesOf(kernels), features);

/** The kernel's own functions in the text format, without the routines that all kernels share. */
export function printKernel(kernel: Kernel, name = "kernel", features: Features = {}): string {
  const { run, cost } = lowerToTasks(kernel, name, wasmProcessor);
  const own = optimise([cost, run], wasmProcessor).filter(({ isShared }) => !isShared);
  const texts = own.map((routine) => printFunction(functionOf(routine, features)));
  return texts.reverse().join("\n\n");
}
