/**
 * The schedules that a tuning chooses among. Streaming computes some sums and products twice and
 * tests them for equality, so no variant changes the order in which one of those adds.
 */
import type { Kernel, ProductKernel } from "../../../compiler/loop-ir.js";
import { STRETCH } from "../../lowering/folds.js";
import type { Workgroups } from "../../lowering/workgroups/writer.js";
import type { Schedule } from "../wgsl/shader.js";

export type Variants = Readonly<Record<string, Partial<Workgroups>>>;

type Family = "elementwise" | "fold" | "segments" | "product" | "tile";

const threads = (count: number) => ({ threads: { loop: count, product: count } });
const slab = (side: number, depth: number, rowsPerThread: 4 | 8) => ({
  slab: { side, depth, rowsPerThread },
});
const groupSizes = { "groups of 8": threads(8), "groups of 128": threads(128) };
const runs = { "runs of 4": { runLengths: [4] } };

const families: Record<Schedule, Record<Family, Variants>> = {
  gpu: {
    elementwise: {
      "groups of 64": threads(64),
      "groups of 256": threads(256),
      "runs of 1": { runLengths: [] },
    },
    fold: { "no subgroups": { hasSubgroups: false } },
    segments: {
      "8 across": { segmentWidth: 8 },
      "32 across": { segmentWidth: 32 },
      "64 across": { segmentWidth: 64 },
    },
    product: { "slabs of 8": slab(64, 8, 8), "slabs of 32": slab(64, 32, 8) },
    tile: { "4 rows a thread": slab(64, 16, 4), "tiles of 32": slab(32, 16, 4) },
  },
  cpu: {
    elementwise: { ...groupSizes, ...runs },
    fold: groupSizes,
    segments: { ...groupSizes, ...runs },
    product: groupSizes,
    tile: { "tiles of 4": { tileSide: 4 } },
  },
};

/** How many sums a thread holds decides how it rounds at the end of a stretch. */
function mayChangeTile({ depth, parts }: ProductKernel): boolean {
  const lengths = depth.map(({ extent }) => (extent.kind === "literal" ? extent.value : Infinity));
  return parts > 1 || lengths.reduce((a, b) => a * b, 1) <= STRETCH;
}

export function variantsFor(kernel: Kernel, schedule: Schedule): Variants {
  const { elementwise, fold, segments, product, tile } = families[schedule];
  if (kernel.kind === "product") return { ...product, ...(mayChangeTile(kernel) && tile) };
  if (kernel.kind !== "loop") return {};
  if (!kernel.reduction) return elementwise;
  return kernel.reduction.starts === undefined ? fold : segments;
}

export const variantNames = (schedule: Schedule): string[] =>
  Object.values(families[schedule]).flatMap((variants) => Object.keys(variants));
