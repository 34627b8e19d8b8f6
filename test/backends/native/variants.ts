import { spawnSync } from "node:child_process";
import { findToolchain } from "../../../src/backends/native/toolchain.js";

const { instructionSet, name } = await findToolchain();
const hasClang = spawnSync("clang", ["--version"]).status === 0;

/** The code paths that this machine can run, and the environment that selects each. */
export const variants = [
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
