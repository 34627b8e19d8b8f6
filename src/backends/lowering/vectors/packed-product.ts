/** Whole product kernels: they evaluate blocks of both operands into panels, and consume the sums. */
import type { Loop } from "../../../compiler/loop-ir.js";
import { carryInMemory, STRETCH } from "../folds.js";
import { KernelWriter, type Point, stretchFrom } from "../points.js";
import { advance, call, ceilDiv, max, min, pointer, read } from "../values.js";
import { remainder, type Routine, select, type Value, vector } from "../values.js";
import type { Bounds } from "../writer.js";
import { arranger, BLOCK, LANES, LINE, multiplyBlock, type Operand } from "./panels.js";
import { panelWidths, places } from "./panels.js";
import { costOf, isMultipleOf, type Work } from "./schedule.js";
import { storeAll } from "./stores.js";
import { depthPreference, type ProductWriter, type Side, sideOf, walk } from "./tiles.js";

/** Halving a block to feed more threads stops here, where packing costs as much as it gains. */
const SMALLEST_BLOCK = 32;
/** A thread has up to 12 tasks. Two large blocks for each are faster than 12 that each pack anew. */
const TASKS_PER_BLOCK = 6;

const lengthOf = ({ start, end }: Bounds): Value => end.sub(start);

/** A routine of the call, the scratch memory, a point of the batch and the bounds of two sides. */
function blockRoutine(
  { name, kernel, machine }: ProductWriter,
  role: string,
  groups: readonly (readonly Loop[])[],
  write: (out: ProductWriter, scratch: Value, batch: Point, sides: Side[]) => void,
): Routine {
  const out = new KernelWriter(`${name}_${role}`, kernel, machine);
  const scratch = out.parameter("scratch", pointer("f32"));
  const batch = out.origin.atFlat(kernel.batch, out.parameter("batch"));
  const sides = groups.map((loops, k) => {
    const isCut = loops === kernel.depth && kernel.parts > 1;
    const isWhole = !isCut && isMultipleOf(loops.at(-1)!, LANES);
    return { ...sideOf(out, loops, ["row", "column"][k]), isWhole };
  });
  write(out, scratch, batch, sides);
  return out.finish();
}

/** Evaluates an operand in the direction that its loads are contiguous in, a few lines at a time. */
function packer(caller: ProductWriter, side: Operand): Routine {
  const { rows, columns, depth, [side]: value } = caller.kernel;
  const own = side === "left" ? rows : columns;
  const byDepth = depthPreference(value, depth, own) > 0;
  return blockRoutine(caller, `pack_${side}`, [own, depth], (out, memory, batch, sides) => {
    const [lines, along] = byDepth ? sides : sides.toReversed();
    out.for("group", [lines.start, lines.end, LANES], (first) => {
      const group = { ...lines, ...stretchFrom(first, LANES, lines.end) };
      walk(out, batch, { sides: [group, along], memory, stride: LINE }, (point, place) =>
        out.store(...place, point.stored(value)),
      );
      out.do(call(arranger(side, byDepth), memory, first.sub(lines.start), lengthOf(along)));
    });
  });
}

function finisher(caller: ProductWriter): Routine {
  const { rows, columns, stores } = caller.kernel;
  return blockRoutine(caller, "finish", [rows, columns], (out, scratch, batch, [down, across]) => {
    const memory = advance(scratch, places.sums);
    walk(out, batch, { sides: [down, across], memory, stride: LINE }, (point, place) =>
      storeAll(out, stores, point.with({ results: [out.let(read(...place, vector))] })),
    );
  });
}

/** One of `blocks` equal blocks of whole panels. */
function blockOf(length: Value, blocks: Value, block: Value): Bounds {
  const { right: unit } = panelWidths;
  const step = ceilDiv(ceilDiv(length, blocks), unit).mul(unit);
  return stretchFrom(min(block.mul(step), length), step, length);
}

/** How many blocks the rows and the columns are cut into: enough to keep the threads even. */
function blockCounts(out: ProductWriter, [batches, ...sides]: Value[], tasks: Value): Value[] {
  const [down, across] = sides.map((length) => out.variable("blocks", ceilDiv(length, BLOCK)));
  const [height, width] = [sides[0].div(down), sides[1].div(across)];
  const areFew = batches.mul(down).mul(across).lt(tasks.div(TASKS_PER_BLOCK));
  out.while(areFew.and(max(height, width).gt(SMALLEST_BLOCK)), () => {
    const isWide = out.let(width.gt(height));
    out.set(down, select(isWide, down, down.mul(2)));
    out.set(across, select(isWide, across.mul(2), across));
  });
  return [out.let(down), out.let(across)];
}

/** Computes and stores one block of the result, from its part of the depth. */
function writeBlock(out: ProductWriter, scratch: Value, batch: Value, block: Bounds[]): void {
  const { kernel } = out;
  const [rows, columns] = block;
  const onBlock = (routine: Routine, ...sides: Bounds[]): void =>
    out.do(call(routine, out.launch, scratch, batch, ...sides.flatMap((x) => [x.start, x.end])));
  const depth = out.count(kernel.depth);
  const share = ceilDiv(depth, kernel.parts);
  const part = kernel.parts > 1 ? batch.div(out.count(kernel.batch.slice(1))) : 0;
  const own = stretchFrom(min(share.mul(part), depth), share, depth);
  const memory = [places.sums, places.bulks].map((place) => advance(scratch, place));
  const { carry, settle } = carryInMemory(out, memory, (visit) =>
    out.for("line", [0, lengthOf(rows).mul(LINE), LINE], (line) =>
      out.for("j", [line, line.add(lengthOf(columns)), LANES], visit),
    ),
  );
  // With no depth, one pass still sets the sums to 0.
  const passes = max(ceilDiv(lengthOf(own), BLOCK), 1);
  out.for("pass", [0, passes], (pass) => {
    const { start, end } = blockOf(lengthOf(own), passes, pass);
    const layers = { start: own.start.add(start), end: own.start.add(end) };
    out.if(pass.gt(0).and(remainder(pass, STRETCH / BLOCK).eq(0)), carry);
    onBlock(packer(out, "left"), rows, layers);
    onBlock(packer(out, "right"), columns, layers);
    out.do(call(multiplyBlock(), scratch, ...[rows, columns, layers].map(lengthOf), pass));
  });
  settle();
  onBlock(finisher(out), rows, columns);
}

const countsOf = (out: ProductWriter): Value[] =>
  [out.kernel.batch, out.kernel.rows, out.kernel.columns].map((loops) => out.count(loops));

export function productCost(out: ProductWriter): Value {
  const steps = ceilDiv(out.count(out.kernel.depth), out.kernel.parts);
  return costOf(1 / LANES, ...countsOf(out), costOf(1, steps).add(16));
}

/** A unit is a block of the result. */
export function productWork(out: ProductWriter, scratch: Value, tasks: Value): Work {
  const [batches, rows, columns] = countsOf(out);
  out.returnIf(batches.mul(rows).mul(columns).eq(0));
  const [down, across] = blockCounts(out, [batches, rows, columns], tasks);
  const writeUnit = (unit: Value): void =>
    writeBlock(out, scratch, unit.div(across).div(down), [
      blockOf(rows, down, remainder(unit.div(across), down)),
      blockOf(columns, across, remainder(unit, across)),
    ]);
  const write: Work["write"] = (...units) => out.for("unit", units, writeUnit);
  return { units: batches.mul(down).mul(across), cost: productCost(out), write };
}
