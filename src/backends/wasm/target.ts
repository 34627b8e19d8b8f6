import type { Target } from "../../compiler/target.js";
import type { Processor } from "../lowering/vectors/schedule.js";

/** Engines inline little, and a call saves every vector register, so all arithmetic is expanded. */
export const wasmProcessor: Processor = { lanes: 4, builtIn: [], called: [], digitBits: 8 };

/** Nothing here depends on the number of threads, so neither do the results. */
export const wasmTarget: Target = {
  maxBindings: 24,
  // Addresses have 32 bits.
  maxBufferBytes: 2 ** 32 - 2 ** 24,
  streamFrom: 4096,
  blockElements: 2 ** 21,
  minBlockRows: 240,
  foldParts: 64,
  productParts: 8,
  blockParts: 4,
};
