/** How a loop kernel uses the vectors of a processor. */
import { contiguity, subexpressions, variablesIn } from "../../../compiler/access.js";
import type { Loop, LoopKernel } from "../../../compiler/loop-ir.js";
import type { Reduction } from "../folds.js";
import type { Machine } from "../operations.js";
import { apply, type Value, valueOf } from "../values.js";

export interface Processor extends Machine {
  /** The bits of a key that one pass of a sort orders. */
  readonly digitBits: number;
}

/** A kernel as units that threads share out. No result depends on who does which. */
export interface Work {
  readonly units: Value;
  /** About how many instructions all units take, as a float, which does not overflow. */
  readonly cost: Value;
  /** Where the segments start, how many there are, and the units of each. */
  readonly segments?: readonly [starts: Value, count: Value, units: Value];
  /** Writes the units from `first` to below `end`. */
  write(first: Value, end: Value): void;
}

const ELEMENTS_PER_UNIT = 1024;
/** Vectors of partial results that stay in registers while a fold runs. */
const MOST_ACCUMULATORS = 8;
/** Bounds the size of an unrolled fold, and so the time to compile it. */
const LARGEST_UNROLLED_BODY = 96;

/** Threads share out units: one point of the `outer` loops, and up to `runLength` of `run`. */
export interface VectorSchedule {
  /** Where vectors run: along the results, along the folded axis, or nowhere. */
  readonly direction: "results" | "fold" | "none";
  readonly outer: readonly Loop[];
  readonly run?: Loop;
  readonly runLength: number;
  /** The vectors of a run that are folded at once. */
  readonly copies: number;
}

const fixedExtent = ({ extent }: Loop): number | undefined =>
  extent.kind === "literal" ? extent.value : undefined;

export const isMultipleOf = (loop: Loop, step: number): boolean =>
  (fixedExtent(loop) ?? NaN) % step === 0;

export const costOf = (instructions: number, ...counts: Value[]): Value =>
  counts
    .map((count) => (count.dtype === "f32" ? count : apply("toF32", count)))
    .reduce((cost, count) => cost.mul(count), valueOf(instructions, "f32"));

function directionOf({ loops, reduction }: LoopKernel): VectorSchedule["direction"] {
  const last = loops.at(-1)?.counter;
  if (!reduction) return last ? "results" : "none";
  const { range, inner, folds, starts } = reduction;
  const sharesRange = last && ![range.start, range.end].some((end) => variablesIn(end).has(last));
  if (starts !== undefined) return sharesRange ? "results" : "none";
  if (!sharesRange) return "fold";
  const values = folds.map((fold) => fold.value);
  const folded = inner.at(-1)?.counter ?? range.counter;
  return contiguity(values, last) > contiguity(values, folded) ? "results" : "fold";
}

function unrolling(run: Loop, { folds }: Reduction, lanes: number): number {
  const body = subexpressions(folds.map((fold) => fold.value)).filter(
    (expr) => expr.dtype !== "i32" && variablesIn(expr).has(run.counter),
  );
  const most = Math.min(
    MOST_ACCUMULATORS / folds.length,
    LARGEST_UNROLLED_BODY / (body.length + 1),
  );
  const allowed = 2 ** Math.floor(Math.log2(Math.max(1, most)));
  const vectors = Math.max(1, Math.ceil((fixedExtent(run) ?? Infinity) / lanes));
  return vectors === Infinity ? allowed : Math.ceil(vectors / Math.ceil(vectors / allowed));
}

export function scheduleVectors(kernel: LoopKernel, lanes: number): VectorSchedule {
  const { loops, reduction } = kernel;
  const direction = directionOf(kernel);
  const run = direction === "results" ? loops.at(-1) : undefined;
  const copies = run && reduction ? unrolling(run, reduction, lanes) : 1;
  const runLength = reduction ? copies * lanes : ELEMENTS_PER_UNIT;
  return { direction, outer: run ? loops.slice(0, -1) : loops, run, runLength, copies };
}
