import { encodeKernels, printKernel } from "../../backends/wasm/module.js";
import { wasmTarget as limits } from "../../backends/wasm/target.js";
import { FUSED_MODULE_FILE, MODULE_FILE } from "../runtime/wasm.js";
import { lineText } from "../text.js";
import { type BundleTarget, kernelFile, THREADS_OPTION } from "./target.js";

export const wasmTarget: BundleTarget = {
  limits,
  keyOf: (kernel) => encodeKernels([kernel]).join(),
  options: THREADS_OPTION,
  print({ kernels }) {
    const listings = kernels.map(({ kernel, title }, id) => {
      const text = `;; ${lineText(title)}\n${printKernel(kernel, `kernel${id}`)}\n`;
      return [kernelFile(id, title, "wat"), text] as const;
    });
    const all = kernels.map(({ kernel }) => kernel);
    const modules = new Map([
      [MODULE_FILE, encodeKernels(all)],
      [FUSED_MODULE_FILE, encodeKernels(all, { fused: true })],
    ]);
    return {
      files: new Map<string, string | Uint8Array>([...modules, ...listings]),
      loaded: [...modules.keys()],
      manifest: { kernels: listings.map(([file]) => ({ file })) },
    };
  },
};
