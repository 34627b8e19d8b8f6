/** Kernels as WebAssembly. The same kernels always give the same bytes. */
import type { Kernel } from "../../compiler/loop-ir.js";
import { optimise } from "../lowering/optimise.js";
import type { Routine } from "../lowering/values.js";
import { lowerToTasks } from "../lowering/vectors/tasks.js";
import { encodeModule } from "./binary.js";
import { type Features, functionOf } from "./instructions.js";
import { wasmProcessor } from "./target.js";
import { printFunction } from "./text.js";

/** One module, which exports each routine under its key. */
export function encodeRoutines(exported: [string, Routine][], features: Features = {}) {
  const roots = exported.map(([, routine]) => routine);
  const functions = optimise(roots, wasmProcessor).map((routine) => functionOf(routine, features));
  return encodeModule(functions, new Map(exported.map(([key, { name }]) => [key, name])));
}

/** One module, which exports `cost0` and `run0` for the first kernel, and so on. */
export function encodeKernels(kernels: readonly Kernel[], features: Features = {}) {
  const exported = kernels.flatMap((kernel, k) =>
    Object.entries(lowerToTasks(kernel, `kernel${k}`, wasmProcessor)).map(
      ([role, routine]): [string, Routine] => [`${role}${k}`, routine],
    ),
  );
  return encodeRoutines(exported, features);
}

/** The kernel's own functions in the text format, without the routines that all kernels share. */
export function printKernel(kernel: Kernel, name = "kernel", features: Features = {}): string {
  const { run, cost } = lowerToTasks(kernel, name, wasmProcessor);
  const own = optimise([cost, run], wasmProcessor).filter(({ isShared }) => !isShared);
  const texts = own.map((routine) => printFunction(functionOf(routine, features)));
  return texts.reverse().join("\n\n");
}
