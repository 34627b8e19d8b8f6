/** Loop kernels. Tasks share out units: one point of the outer loops, or a run of them. */
import { subexpressions, variablesIn } from "../../../compiler/access.js";
import type { Loop, LoopKernel } from "../../../compiler/loop-ir.js";
import { isMultipleOf, scheduleVectors, type VectorSchedule } from "../../vector-schedule.js";
import { ceilDiv, element, load, smaller, store } from "../assembler/instructions.js";
import { type Func, i32, LANES, type Value, VECTOR_BYTES } from "../assembler/value.js";
import { defineResults, foldRun, foldScalars, foldVectors } from "./folds.js";
import { KernelWriter } from "./kernel-writer.js";
import { finishCost, type KernelCode, shareOf, type Task, taskOf } from "./tasks.js";

class LoopWriter {
  private readonly out: KernelWriter;
  private readonly task: Task;

  constructor(
    name: string,
    private readonly kernel: LoopKernel,
    private readonly schedule: VectorSchedule,
  ) {
    this.out = new KernelWriter(name, kernel);
    this.task = taskOf(this.out);
  }

  private writePoint(): void {
    const { out } = this;
    const { reduction, stores } = this.kernel;
    const fold = this.schedule.direction === "fold" ? foldVectors : foldScalars;
    if (reduction) defineResults(out, reduction, stores, fold(out, reduction));
    out.storeAll(stores);
  }

  private writeRun(run: Loop, begin: Value): void {
    const { out } = this;
    const { reduction, stores } = this.kernel;
    const { runLength, copies } = this.schedule;
    const stop = out.let("stop", smaller(begin.add(runLength), out.scalar(run.extent)));
    const lanesFrom = (first: Value, step: number) => ({
      counter: run.counter,
      remaining: isMultipleOf(run, step) ? undefined : stop.sub(first),
    });
    // The sums pass through scratch memory, so that the stores need not be unrolled too.
    let sums: Value[][] = [];
    const placeOf = (fold: number, copy = 0): number => (fold * copies + copy) * VECTOR_BYTES;
    if (reduction) {
      out.withLanes(lanesFrom(begin, runLength), begin, () => {
        sums = foldRun(out, reduction, copies);
      });
    }
    sums.forEach((vectors, fold) =>
      vectors.forEach((sum, copy) => out.emit(store(this.task.scratch, sum, placeOf(fold, copy)))),
    );
    out.for("j", [begin, stop, LANES], (j) =>
      out.withLanes(lanesFrom(j, LANES), j, () => {
        const address = element(this.task.scratch, j.sub(begin));
        const results = sums.map(([{ type }], fold) => load(type, address, placeOf(fold)));
        if (reduction) defineResults(out, reduction, stores, results);
        out.storeAll(stores);
      }),
    );
  }

  /** The first segment of this task and of the next, so that tasks have equal numbers of edges. */
  private segmentShare(starts: number): Value[] {
    const { out } = this;
    const segments = out.scalar(this.kernel.loops[0].extent);
    const weightBefore = (s: Value): Value => load("i32", element(out.buffer(starts), s)).add(s);
    return shareOf(out, this.task, weightBefore(segments)).map((wanted) => {
      const [low, high] = [out.let("low", 0), out.let("high", segments)];
      out.while(low.lt(high), () => {
        const middle = out.let("middle", low.add(high).div(2));
        const [goUp, goDown] = [() => out.set(low, middle.add(1)), () => out.set(high, middle)];
        out.if(weightBefore(middle).lt(wanted), goUp, goDown);
      });
      return low;
    });
  }

  write(): Func {
    const { out } = this;
    const { outer, run, runLength } = this.schedule;
    const starts = this.kernel.reduction?.starts;
    const runs = out.let("runs", run ? ceilDiv(out.scalar(run.extent), runLength) : 1);
    const unitsOf = (loops: readonly Loop[]): Value => out.points(loops).mul(runs);
    const [first, end] =
      starts === undefined
        ? shareOf(out, this.task, unitsOf(outer))
        : this.segmentShare(starts).map((s) => out.let("bound", s.mul(unitsOf(outer.slice(1)))));
    out.for("unit", [first, end], (unit) => {
      const point = run ? out.let("point", unit.div(runs)) : unit;
      out.defineFromFlat(outer, point);
      if (run) this.writeRun(run, out.let("begin", unit.sub(point.mul(runs)).mul(runLength)));
      else this.writePoint();
    });
    return out.finish();
  }
}

/** The loop extents, and the steps of the folds, whose product is the kernel's work. */
function workFactors(out: KernelWriter, { loops, reduction }: LoopKernel): Value[] {
  if (!reduction) return [out.points(loops)];
  const { range, inner, starts } = reduction;
  if (starts !== undefined) {
    const segments = out.scalar(loops[0].extent);
    const edges = load("i32", element(out.buffer(starts), segments));
    return [edges.add(segments), out.points(loops.slice(1))];
  }
  const isPart = variablesIn(range.end).size > 0;
  if (isPart) out.define(loops[0].counter, i32(0));
  return [out.points(loops), out.scalar(range.end), out.points(inner)];
}

export function writeLoopKernel(kernel: LoopKernel, name: string): KernelCode {
  const schedule = scheduleVectors(kernel, LANES);
  const values = (kernel.reduction?.folds ?? kernel.stores).map(({ value }) => value);
  const instructions = subexpressions(values).length / (schedule.direction === "none" ? 1 : LANES);
  const out = new KernelWriter(`${name}_cost`, kernel);
  return {
    cost: finishCost(out, instructions, ...workFactors(out, kernel)),
    run: new LoopWriter(name, kernel, schedule).write(),
  };
}
