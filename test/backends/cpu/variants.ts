import { spawnSync } from "node:child_process";
import { createNativeDevice } from "../../../src/backends/native/device.js";
import { findToolchain } from "../../../src/backends/native/toolchain.js";
import { createWasmDevice, openWasmDevice } from "../../../src/backends/wasm/device.js";

const { instructionSet, name } = await findToolchain();
const hasClang = spawnSync("clang", ["--version"]).status === 0;

const nativeVariants = [
  { title: instructionSet, environment: {}, isPossible: true },
  {
    title: "AVX2",
    environment: { ARCGRAD_CFLAGS: "-mavx2 -mfma" },
    isPossible: instructionSet === "AVX-512",
  },
  {
    title: "128-bit vectors",
    environment: { ARCGRAD_CFLAGS: "-march=x86-64" },
    isPossible: instructionSet.startsWith("AVX"),
  },
  { title: "clang", environment: { CC: "clang" }, isPossible: hasClang && !name.includes("clang") },
].filter(({ isPossible }) => isPossible);

/** The code paths that this machine's processor can run. The first is the usual native one. */
export const variants = [
  ...nativeVariants.map(({ title, environment }) => ({
    title,
    open: () => createNativeDevice({ ...process.env, ...environment }),
  })),
  { title: "WebAssembly SIMD", open: () => createWasmDevice({ fused: false }) },
  { title: "WebAssembly relaxed SIMD", open: openWasmDevice },
];

export const cpuBackends = ["native", "wasm"];
