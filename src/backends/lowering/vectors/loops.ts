/** Loop kernels. A unit of work is one point of the outer loops, or a run of points from it. */
import { subexpressions } from "../../../compiler/access.js";
import type { Fold, Loop, LoopKernel } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import { atCounters, carryInMemory, carryInRegisters, combine, inStretches } from "../folds.js";
import { mayBeLong, mayDrift, type Reduction, spansOf, startFold, withResults } from "../folds.js";
import { acrossLanes } from "../math.js";
import { type KernelWriter, type Point, stretchFrom } from "../points.js";
import { apply, ceilDiv, load, pointer, read, remainder, scalar } from "../values.js";
import { select, type Value, valueOf, vector } from "../values.js";
import type { Bounds } from "../writer.js";
import { costOf, isMultipleOf, scheduleVectors, type VectorSchedule } from "./schedule.js";
import type { Work } from "./schedule.js";
import { lookAhead, storeAll } from "./stores.js";

type Out = KernelWriter<LoopKernel>;

/** Takes in the fold's value at a point, in the lanes of the mask. */
function accumulate(out: Out, fold: Fold, total: Value, point: Point, mask?: Value): void {
  const { value } = fold;
  const isProduct = mayDrift(fold) && total.isVector && value.kind === "call" && value.fn === "mul";
  const next = isProduct
    ? apply("multiplyAdd", ...value.args.map((arg) => point.value(arg)), total)
    : combine(fold, total, point.value(value));
  out.set(total, mask ? select(mask, next, total) : next);
}

/** The result of each fold at one point, with vectors of `step` along the innermost folded axis. */
function foldPoint(out: Out, reduction: Reduction, point: Point, step: number): Value[] {
  const { folds } = reduction;
  const totals = folds.map((f) => startFold(out, f, (step > 1 ? vector : scalar)(f.value.dtype)));
  const loops = spansOf(out, reduction, point);
  const last = { ...loops.at(-1)!, step };
  const spans = loops.with(-1, last);
  const isWhole = last.start.constant === 0 && (last.end.constant ?? NaN) % step === 0;
  const sums = totals.filter((_, k) => mayDrift(folds[k]));
  const carrier = carryInRegisters(out, sums, spans);
  inStretches(out, spans, carrier?.carry, (outer, { start, end }) => {
    const inner = atCounters(point, spans, outer);
    const turns = (from: Value, to: Value, isMasked: boolean): void =>
      out.for("k", [from, to, step], (k) => {
        const remaining = isMasked ? end.sub(k) : undefined;
        const at = step > 1 ? inner.along(last.counter, k, remaining) : inner.at(last.counter, k);
        folds.forEach((fold, f) => accumulate(out, fold, totals[f], at, at.activeLanes));
      });
    // Only the last vector needs a mask. Where masks are dear, it has a body of its own.
    const hasTail = !isWhole && step > 1;
    if (!hasTail || out.machine.builtIn.includes("loadWhere")) return turns(start, end, hasTail);
    const tail = end.sub(remainder(end.sub(start), step));
    turns(start, tail, false);
    turns(tail, end, true);
  });
  carrier?.settle();
  return folds.map((fold, k) =>
    acrossLanes(out.let(totals[k]), step, (a, b) => combine(fold, a, b)),
  );
}

/**
 * Runs the folds at several vectors of points at once. Their results pass through memory, so that
 * the stores need not be unrolled too: this gives those of the points from a place in the run on.
 */
function foldRun(out: Out, reduction: Reduction, points: Point[]): (place: Value) => Value[] {
  const { folds, starts } = reduction;
  const { lanes } = out.machine;
  const length = points.length * lanes;
  const totals = folds.map((f) => points.map(() => startFold(out, f, vector(f.value.dtype))));
  const arrays = folds.map(({ value }) => out.array("totals", pointer(value.dtype), length));
  const spill = (f: number): void =>
    totals[f].forEach((total, copy) => out.store(arrays[f], copy * lanes, total));
  const spans = spansOf(out, reduction, points[0]);
  const carriers = range(folds.length)
    .filter((f) => mayDrift(folds[f]) && mayBeLong(spans))
    .map((f) => {
      const memory = [arrays[f], out.array("bulks", pointer("f32"), length)];
      return { f, ...carryInMemory(out, memory, (each) => out.for("j", [0, length, lanes], each)) };
    });
  const carryAll = (): void => {
    for (const { f, carry } of carriers) {
      spill(f);
      carry();
      totals[f].forEach((total, copy) => out.set(total, read(arrays[f], copy * lanes, vector)));
    }
  };
  inStretches(out, spans, carriers.length > 0 ? carryAll : undefined, (outer, { start, end }) =>
    out.for("k", [start, end], (k) => {
      const inner = points.map((point) => atCounters(point, spans, [...outer, k]));
      if (starts !== undefined && out.machine.builtIn.includes("prefetch")) {
        const last = load(out.buffer(starts), out.extent(out.kernel.loops[0])).sub(1);
        const values = folds.map((fold) => fold.value);
        lookAhead(out, values, inner[0], { position: reduction.range.counter, last, length });
      }
      for (const [copy, at] of inner.entries()) {
        folds.forEach((fold, f) => accumulate(out, fold, totals[f][copy], at));
      }
    }),
  );
  range(folds.length).forEach(spill);
  for (const { settle } of carriers) settle();
  return (place) => arrays.map((array) => read(array, place, vector));
}

function writeRun(out: Out, run: Loop, copies: number, point: Point, { start, end }: Bounds): void {
  const { reduction, stores } = out.kernel;
  const { lanes } = out.machine;
  const vectorsFrom = (first: Value, count: number): Point[] => {
    const remaining = isMultipleOf(run, count * lanes) ? undefined : end.sub(first);
    return range(count).map((copy) => point.along(run.counter, first, remaining, copy * lanes));
  };
  const totalsAt = reduction && foldRun(out, reduction, vectorsFrom(start, copies));
  out.for("j", [start, end, lanes], (j) => {
    const [at] = vectorsFrom(j, 1);
    storeAll(out, stores, totalsAt ? withResults(out, reduction, at, totalsAt(j.sub(start))) : at);
  });
}

function writeUnit(out: Out, schedule: VectorSchedule, unit: Value, runs: Value): void {
  const { guard, reduction, stores } = out.kernel;
  const { outer, run, runLength, copies, direction } = schedule;
  const point = out.origin.atFlat(outer, unit.div(runs));
  if (run) {
    const start = remainder(unit, runs).mul(runLength);
    const bounds = stretchFrom(start, runLength, out.extent(run));
    return out.if(guard && point.value(guard), () => writeRun(out, run, copies, point, bounds));
  }
  if (!reduction) return storeAll(out, stores, point);
  const totals = foldPoint(out, reduction, point, direction === "fold" ? out.machine.lanes : 1);
  storeAll(out, stores, withResults(out, reduction, point, totals));
}

/** Counts whose product is the number of steps that the kernel takes. */
function stepCounts(out: Out): Value[] {
  const { loops, reduction } = out.kernel;
  if (!reduction) return [out.count(loops)];
  if (reduction.starts === undefined) {
    const spans = spansOf(out, reduction, out.origin.atFlat(loops.slice(0, 1), valueOf(0)));
    return [out.count(loops), ...spans.map(({ end }) => end)];
  }
  const segments = out.extent(loops[0]);
  const edges = load(out.buffer(reduction.starts), segments);
  return [apply("toF32", edges).add(apply("toF32", segments)), out.count(loops.slice(1))];
}

/** Each point stores an element of a buffer, so the number of units is less than 2^31. */
export function loopWork(out: Out): Work {
  const { loops, reduction, stores } = out.kernel;
  const schedule = scheduleVectors(out.kernel, out.machine.lanes);
  const { outer, run, runLength, direction } = schedule;
  const runs = run ? ceilDiv(out.extent(run), runLength) : valueOf(1);
  const size = subexpressions((reduction?.folds ?? stores).map(({ value }) => value)).length;
  const starts = reduction?.starts;
  return {
    units: out.count(outer).mul(runs),
    cost: costOf(size / (direction === "none" ? 1 : out.machine.lanes), ...stepCounts(out)),
    segments:
      starts === undefined
        ? undefined
        : [out.buffer(starts), out.extent(loops[0]), out.count(outer.slice(1)).mul(runs)],
    write: (...units) => out.for("unit", units, (unit) => writeUnit(out, schedule, unit, runs)),
  };
}
