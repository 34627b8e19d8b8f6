/** The entry of a WebAssembly bundle's runtime. */
import type { Hardware } from "../../backends/device-memory.js";
import { canFuse } from "../../backends/wasm/runtime/fused.js";
import { openMachine } from "../../backends/wasm/runtime/machine.js";
import { type Files, readBytes } from "./files.js";
import type { Manifest } from "./manifest.js";
import { loadModel, type Options } from "./model.js";
import type { Backend } from "./state.js";

export const MODULE_FILE = "kernels.wasm";
/** The same with fused multiply-add, which is faster where the engine has it. */
export const FUSED_MODULE_FILE = "kernels-fused.wasm";

async function openBackend(manifest: Manifest, files: Files, threads?: number): Promise<Backend> {
  const bytes = await readBytes(files[canFuse() ? FUSED_MODULE_FILE : MODULE_FILE].href);
  const machine = await openMachine({ threads });
  const codes = await machine.load(bytes).catch((error: unknown) => {
    machine.close();
    throw error;
  });
  const hardware: Hardware<number, number> = {
    target: manifest.limits,
    memoryBytes: machine.memoryBytes,
    allocate: (size) => machine.allocate(size),
    free: (buffer) => machine.free(buffer),
    write: (buffer, data) => machine.write(buffer, data),
    read: async (downloads) => downloads.forEach(({ buffer, into }) => machine.read(buffer, into)),
    record: (launches) => machine.record(launches),
  };
  return {
    hardware,
    load: async (used) => used.map((k) => codes[k]),
    close: () => machine.close(),
  };
}

export const open = (files: Files, options: Options & { threads?: number } = {}) =>
  loadModel(files, options, (manifest: Manifest) => openBackend(manifest, files, options.threads));
