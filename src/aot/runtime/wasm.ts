/** The entry of a WebAssembly bundle's runtime. */
import { canFuse } from "../../backends/wasm/runtime/fused.js";
import { Machine, startParts } from "../../backends/wasm/runtime/machine.js";
import { type Files, readBytes } from "./files.js";
import type { Manifest } from "./manifest.js";
import { loadModel, type Options } from "./model.js";
import type { Backend } from "./state.js";

export const MODULE_FILE = "kernels.wasm";
/** The same with fused multiply-add, which is faster where the engine has it. */
export const FUSED_MODULE_FILE = "kernels-fused.wasm";

async function openBackend(manifest: Manifest, files: Files, threads?: number): Promise<Backend> {
  const bytes = await readBytes(files[canFuse() ? FUSED_MODULE_FILE : MODULE_FILE].href);
  const machine = new Machine(await startParts(threads));
  const codes = await machine.load(bytes).catch((error: unknown) => {
    machine.close();
    throw error;
  });
  return {
    hardware: Object.assign(machine, { target: manifest.limits }),
    load: async (used) => used.map((k) => codes[k]),
    close: () => machine.close(),
  };
}

export const open = (files: Files, options: Options & { threads?: number } = {}) =>
  loadModel(files, options, (manifest: Manifest) => openBackend(manifest, files, options.threads));
