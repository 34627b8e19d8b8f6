/** Product kernels: they evaluate blocks of both operands into panels, and consume the sums. */
import { contiguity, subexpressions } from "../../../compiler/access.js";
import type { Loop, ProductKernel } from "../../../compiler/loop-ir.js";
import { isMultipleOf } from "../../vector-schedule.js";
import { call, ceilDiv, element, larger, load, select } from "../assembler/instructions.js";
import { smaller, store } from "../assembler/instructions.js";
import { type Func, LANES, type Value } from "../assembler/value.js";
import { KernelWriter } from "./kernel-writer.js";
import { arrangers, BLOCK, LINE_BYTES, multiplyBlock, panelWidths } from "./panels.js";
import { places, type Side } from "./panels.js";
import { finishCost, type KernelCode, shareOf, taskOf } from "./tasks.js";

/** Halving a block to feed more threads stops here, where packing costs as much as it gains. */
const SMALLEST_BLOCK = 32;
/** A thread has up to 12 tasks. Two large blocks for each are faster than 12 that each pack anew. */
const TASKS_PER_BLOCK = 6;

/** The flat positions from `first` to below `end` of a group of loops. */
interface Stretch {
  readonly loops: readonly Loop[];
  readonly first: Value;
  readonly end: Value;
  /** Whether both are multiples of `LANES`, and so is the last loop's extent. */
  readonly isWhole: boolean;
}

function stretchOf(out: KernelWriter, loops: readonly Loop[], name: string, parts = 1): Stretch {
  const [first, end] = out.takes(`first_${name}`, `end_${name}`);
  return { loops, first, end, isWhole: parts === 1 && isMultipleOf(loops.at(-1)!, LANES) };
}

/** Visits a block vector by vector. `place` is the vector's address in a row-major copy at `to`. */
function walk(
  out: KernelWriter,
  [lines, { loops, first, end, isWhole }]: readonly Stretch[],
  to: Value,
  visit: (place: Value) => void,
): void {
  const last = loops.at(-1)!;
  out.for("line", [lines.first, lines.end], (line) => {
    out.defineFromFlat(lines.loops, line);
    const start = to.add(line.sub(lines.first).mul(LINE_BYTES));
    const origin = out.let("origin", start.sub(first.mul(4)));
    const vectors = (begin: Value, stop: Value, runStart?: Value): void =>
      out.for("j", [begin, stop, LANES], (j) => {
        const lanes = { counter: last.counter, remaining: isWhole ? undefined : stop.sub(j) };
        out.withLanes(lanes, runStart ? j.sub(runStart) : j, () => visit(element(origin, j)));
      });
    if (loops.length === 1) return vectors(first, end);
    // A vector stays within one run of the last axis.
    const [begin, length] = [out.let("begin", first), out.scalar(last.extent)];
    out.while(begin.lt(end), () => {
      const run = out.let("run", begin.div(length));
      const stop = out.let("stop", smaller(run.add(1).mul(length), end));
      out.defineFromFlat(loops.slice(0, -1), run);
      vectors(begin, stop, run.mul(length));
      out.set(begin, stop);
    });
  });
}

/** A function of the call, the scratch memory, a point of the batch and the bounds of a block. */
function blockFunction(kernel: ProductKernel, name: string): [KernelWriter, Value] {
  const out = new KernelWriter(name, kernel);
  const [scratch, batch] = out.takes("scratch", "batch");
  out.defineFromFlat(kernel.batch, batch);
  return [out, scratch];
}

/** Evaluates an operand in the direction that its loads are contiguous in, a few lines at a time. */
function writePack(kernel: ProductKernel, name: string, side: Side): Func {
  const [out, scratch] = blockFunction(kernel, `${name}_pack_${side}`);
  const own = stretchOf(out, side === "left" ? kernel.rows : kernel.columns, "own");
  const depth = stretchOf(out, kernel.depth, "k", kernel.parts);
  const suits = ({ loops }: Stretch): number => contiguity([kernel[side]], loops.at(-1)!.counter);
  const byDepth = suits(depth) > suits(own);
  const [lines, along] = byDepth ? [own, depth] : [depth, own];
  const arrange = arrangers[side][byDepth ? "along" : "across"]();
  out.for("group", [lines.first, lines.end, LANES], (first) => {
    const group = { ...lines, first, end: out.let("end", smaller(first.add(LANES), lines.end)) };
    walk(out, [group, along], scratch, (place) =>
      out.emit(store(place, out.vector(kernel[side]), places.staging)),
    );
    out.emit(call(arrange, scratch, first.sub(lines.first), along.end.sub(along.first)));
  });
  return out.finish();
}

function writeFinish(kernel: ProductKernel, name: string): Func {
  const [out, scratch] = blockFunction(kernel, `${name}_finish`);
  const block = [stretchOf(out, kernel.rows, "row"), stretchOf(out, kernel.columns, "column")];
  const values = subexpressions(kernel.stores.map(({ value }) => value));
  const result = values.find((expr) => expr.kind === "result")!;
  walk(out, block, scratch, (place) => {
    out.define(result, load("f32x4", place, places.sums));
    out.storeAll(kernel.stores);
  });
  return out.finish();
}

/** The first position of one of `blocks` equal blocks of whole panels, and the end of that block. */
function boundsOf(out: KernelWriter, length: Value, blocks: Value, block: Value): Value[] {
  const { right: unit } = panelWidths;
  const step = out.let("step", ceilDiv(ceilDiv(length, blocks), unit).mul(unit));
  const first = out.let("first", smaller(block.mul(step), length));
  return [first, out.let("end", smaller(first.add(step), length))];
}

/** How many blocks the rows and the columns are cut into: enough to keep the threads even. */
function blockCounts(out: KernelWriter, [batches, ...sides]: Value[], tasks: Value): Value[] {
  const [down, across] = sides.map((length) => out.let("blocks", ceilDiv(length, BLOCK)));
  const [height, width] = [sides[0].div(down), sides[1].div(across)];
  const areFew = batches.mul(down).mul(across).lt(tasks.div(TASKS_PER_BLOCK));
  out.while(areFew.and(larger(height, width).gt(SMALLEST_BLOCK)), () => {
    const isTall = out.let("isTall", width.le(height));
    out.set(down, select(isTall, down.mul(2), down));
    out.set(across, select(isTall, across, across.mul(2)));
  });
  return [down, across];
}

/** Computes and stores one block of the result, from its part of the depth. */
function writeBlock(kernel: ProductKernel, name: string): Func {
  const out = new KernelWriter(`${name}_block`, kernel);
  const [scratch, batch] = out.takes("scratch", "batch");
  const [rows, columns] = [out.takes("row", "end_row"), out.takes("column", "end_column")];
  const onBlock = (func: Func, ...bounds: Value[]): void =>
    out.emit(call(func, out.call, scratch, batch, ...bounds));
  const depth = out.let("depth", out.points(kernel.depth));
  const partDepth = out.let("partDepth", ceilDiv(depth, kernel.parts));
  const part = batch.div(out.points(kernel.batch).div(kernel.parts));
  const firstK = out.let("firstK", smaller(part.mul(partDepth), depth));
  const length = out.let("length", smaller(partDepth, depth.sub(firstK)));
  // With no depth, one pass still sets the sums to 0.
  const passes = out.let("passes", larger(ceilDiv(length, BLOCK), 1));
  out.for("pass", [0, passes], (pass) => {
    const [k, endK] = boundsOf(out, length, passes, pass).map((bound) => bound.add(firstK));
    onBlock(writePack(kernel, name, "left"), ...rows, k, endK);
    onBlock(writePack(kernel, name, "right"), ...columns, k, endK);
    const lengths = [rows, columns, [k, endK]].map(([first, end]) => end.sub(first));
    out.emit(call(multiplyBlock(), scratch, ...lengths, pass));
  });
  onBlock(writeFinish(kernel, name), ...rows, ...columns);
  return out.finish();
}

function writeRun(kernel: ProductKernel, name: string): Func {
  const out = new KernelWriter(name, kernel);
  const task = taskOf(out);
  const groups = [kernel.batch, kernel.rows, kernel.columns];
  const [batches, rows, columns] = groups.map((loops) => out.let("count", out.points(loops)));
  out.if(batches.mul(rows).mul(columns).eq(0), () => out.return());
  const [down, across] = blockCounts(out, [batches, rows, columns], task.tasks);
  out.for("unit", shareOf(out, task, batches.mul(down).mul(across)), (unit) => {
    const bounds = [
      ...boundsOf(out, rows, down, unit.div(across).rem(down)),
      ...boundsOf(out, columns, across, unit.rem(across)),
    ];
    const batch = unit.div(across).div(down);
    out.emit(call(writeBlock(kernel, name), out.call, task.scratch, batch, ...bounds));
  });
  return out.finish();
}

export function writeProductKernel(kernel: ProductKernel, name: string): KernelCode {
  const out = new KernelWriter(`${name}_cost`, kernel);
  const sums = [kernel.batch, kernel.rows, kernel.columns].map((loops) => out.points(loops));
  const steps = ceilDiv(out.points(kernel.depth), kernel.parts).add(16);
  return { cost: finishCost(out, 1 / LANES, ...sums, steps), run: writeRun(kernel, name) };
}
