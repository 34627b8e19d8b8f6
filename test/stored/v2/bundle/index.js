import { open } from "./runtime.js";

const files = {
  "manifest.json": new URL("./manifest.json", import.meta.url),
  "weights.safetensors": new URL("./weights.safetensors", import.meta.url),
  "kernels.wasm": new URL("./kernels.wasm", import.meta.url),
  "kernels-fused.wasm": new URL("./kernels-fused.wasm", import.meta.url),
};

export const load = (options) => open(files, options);
