/** How a loop kernel uses the vectors of a processor. */
import { contiguity, subexpressions, variablesIn } from "../compiler/access.js";
import type { Fold, Loop, LoopKernel } from "../compiler/loop-ir.js";

export type Reduction = NonNullable<LoopKernel["reduction"]>;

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

export const combinerOf = ({ reducer }: Fold): "add" | "max" | "min" =>
  reducer === "sum" ? "add" : reducer;

export function identityOf({ reducer, value: { dtype } }: Fold): number {
  const [lowest, highest] = dtype === "f32" ? [-Infinity, Infinity] : [-(2 ** 31), 2 ** 31 - 1];
  return { sum: 0, max: lowest, min: highest }[reducer];
}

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
