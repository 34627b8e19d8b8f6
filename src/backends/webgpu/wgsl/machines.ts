/** What the compiler and the lowering know of a device, under each schedule. */
import type { Target } from "../../../compiler/target.js";
import type { Workgroups } from "../../lowering/workgroups/writer.js";
import { defaultLimits } from "../constants.js";
import type { Schedule } from "./shader.js";

const limits = {
  maxBindings: defaultLimits.storageBindings,
  maxBufferBytes: defaultLimits.bindingBytes,
  streamFrom: 2048,
  blockParts: 4,
};

/** For the limits that every device has. A block of 1,024 rows is 16 tiles high. */
export const webGpuTargets: Record<Schedule, Target> = {
  gpu: {
    ...limits,
    blockElements: 2 ** 23,
    minBlockRows: 1024,
    foldParts: 256,
    productParts: 128,
    fillingWorkgroups: 256,
    // The parts of a column sum are of this size.
    sharedElements: 8192,
  },
  cpu: { ...limits, blockElements: 2 ** 21, minBlockRows: 64, foldParts: 64, productParts: 16 },
};

export const arithmetic = {
  lanes: 1,
  builtIn: ["exp", "sin", "cos", "isNaN", "atLeast", "atMost"],
  called: ["expm1", "log", "log1p", "logAddExp", "pow", "tanh", "sigmoid", "erf", "hash"],
} as const;

const together = {
  hasSubgroups: false,
  slab: { side: 64, depth: 16, rowsPerThread: 8 },
  segmentWidth: 16,
} as const;

/** A software adapter pays much for each barrier, thread and load. */
export const machines: Record<Schedule, Workgroups> = {
  gpu: {
    ...arithmetic,
    ...together,
    sharesMemory: true,
    threads: { loop: 128, product: 64 },
    runLengths: [4],
    tileSide: 2,
  },
  cpu: {
    ...arithmetic,
    ...together,
    sharesMemory: false,
    threads: { loop: 32, product: 16 },
    runLengths: [8, 4, 7, 6, 5, 3, 2],
    tileSide: 8,
  },
};
