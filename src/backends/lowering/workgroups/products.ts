/** Products. Each thread holds a tile of sums in registers. */
import type { Expr, Loop, ProductKernel } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import { carryInRegisters, inStretches, type Span } from "../folds.js";
import type { Point } from "../points.js";
import { apply, ceilDiv, min, pack, read, remainder, select } from "../values.js";
import { type Value, valueOf, vector } from "../values.js";
import type { Bounds } from "../writer.js";
import { assumed, divide, fillsLastLoop, type Grid, powerOfTwoFor } from "./writer.js";
import { liesAlong, type ThreadWriter, Tiling } from "./writer.js";

type Out = ThreadWriter<ProductKernel>;

const SLAB_DEPTH = 16;

/** The depth that a batch point sums, counted in runs of `lanes`, which fill each part. */
function depthBounds(out: Out, batch: Point, lanes: number): Bounds {
  const { kernel } = out;
  const total = ceilDiv(out.count(kernel.depth), lanes);
  if (kernel.parts === 1) return { start: valueOf(0), end: total };
  const share = ceilDiv(total, kernel.parts);
  const start = batch.value(kernel.batch[0].counter).mul(share);
  return { start, end: min(start.add(share), total) };
}

interface RegisterTile {
  readonly batch: Point;
  readonly firstRow: Value;
  readonly height: number;
  readonly columns: readonly Point[];
}

type AddOuterProduct = (left: readonly Value[], right: readonly Value[]) => void;

/**
 * Sums and stores a tile. A loop stores the top row and moves the others up: unrolled stores would
 * multiply the time to compile, and an indexed array would take the sums out of the registers.
 */
function writeTile(
  out: Out,
  { batch, firstRow, height, columns }: RegisterTile,
  depth: Span,
  writeTurn: (position: Value, add: AddOuterProduct) => void,
): void {
  const sums = range(height).map(() => columns.map(() => out.variable("sum", valueOf(0, "f32"))));
  const add: AddOuterProduct = (left, right) =>
    sums.forEach((row, i) =>
      row.forEach((sum, j) => out.set(sum, apply("multiplyAdd", left[i], right[j], sum))),
    );
  const all = sums.flat();
  const carrier = carryInRegisters(out, all, [depth]);
  inStretches(out, [depth], carrier?.carry, (_, { start, end }) =>
    out.for("k", [start, end, depth.step], (position) => writeTurn(position, add)),
  );
  carrier?.settle();
  out.for("row", [0, height], (turn) => {
    const [row] = new Tiling(out, out.kernel.rows, 1).clampedPointsOf(firstRow.add(turn));
    const points = columns.map((column, j) =>
      batch
        .join(row)
        .join(column)
        .with({ results: [out.let(sums[0][j])] }),
    );
    out.storeAt(out.kernel.stores, points);
    all.slice(columns.length).forEach((below, k) => out.set(all[k], below));
  });
}

/** The product that needs no workgroup memory. */
function writeDirect(out: Out): Grid {
  const { kernel, machine } = out;
  const [rows, columns] = [kernel.rows, kernel.columns].map((loops) => {
    return new Tiling(
      out,
      loops,
      Math.max(1, Math.min(assumed(out.count(loops)), machine.tileSide)),
    );
  });
  const threads = out.count(kernel.batch).mul(rows.runs).mul(columns.runs);
  const [index, grid] = out.threadBelow(threads, machine.threads.product);
  const [outer, columnRun] = divide(index, columns.runs);
  const [batchRun, rowRun] = divide(outer, rows.runs);
  const batch = out.origin.atFlat(kernel.batch, batchRun);
  const [rowPoints, columnPoints] = [rows.pointsOf(rowRun), columns.pointsOf(columnRun)];
  const tile = {
    batch,
    firstRow: rowRun.mul(rows.lanes),
    height: rows.lanes,
    columns: columnPoints,
  };
  writeTile(out, tile, { ...depthBounds(out, batch, 1), step: 1 }, (position, add) => {
    const shared = batch.atFlat(kernel.depth, position);
    const operand = (value: Expr, points: Point[]) =>
      points.map((p) => shared.join(p).value(value));
    add(operand(kernel.left, rowPoints), operand(kernel.right, columnPoints));
  });
  return grid;
}

/** An operand with its own loops, the rows or the columns, which are cut into quads of points. */
interface Side {
  readonly slab: Value;
  readonly value: Expr;
  readonly quads: Tiling;
  readonly quadsPerThread: number;
  readonly quadsPerGroup: number;
}

/** A workgroup's result is 64 × 64 or, if one side is thin, up to 128 along the other. */
function sidesOf(out: Out): Side[] {
  const { rows, columns, left, right } = out.kernel;
  const quadCount = (loops: readonly Loop[]): number => assumed(out.count(loops)) / 4;
  const across = powerOfTwoFor(quadCount(columns), quadCount(rows) <= 4 ? 32 : 16);
  const down = powerOfTwoFor(quadCount(rows), across <= 8 ? 32 : 16);
  const side = (value: Expr, loops: readonly Loop[], quadsPerGroup: number, quadsPerThread = 1) => {
    const type = { dtype: "f32", shape: "vectorPointer" } as const;
    const slab = out.array("slab", type, quadsPerGroup * SLAB_DEPTH);
    return { slab, value, quads: new Tiling(out, loops, 4), quadsPerThread, quadsPerGroup };
  };
  return [side(left, rows, down, across * down >= 256 ? 2 : 1), side(right, columns, across)];
}

/** Whether every part's stretch of depth is made of whole runs of 4 positions. */
function depthFillsQuads(out: Out): boolean {
  const { depth, parts } = out.kernel;
  const partsAlign = parts === 1 || assumed(ceilDiv(out.count(depth), parts)) % 4 === 0;
  return fillsLastLoop(depth, 4) && partsAlign;
}

/**
 * The product for GPUs. A workgroup copies a slab of each operand to workgroup memory, evaluating
 * each element once, and every thread then updates its register tile from vec4 reads of the slabs.
 */
function writeStaged(out: Out): Grid {
  const { kernel, group, thread } = out;
  const sides = sidesOf(out);
  const [left, right] = sides;
  const [down, across] = sides.map((side) => side.quadsPerGroup / side.quadsPerThread);
  const workgroupSize = down * across;
  const depth = new Tiling(out, kernel.depth, depthFillsQuads(out) ? 4 : 1);
  const groups = sides.map((side) => ceilDiv(side.quads.runs, side.quadsPerGroup));
  const workgroups = out.count(kernel.batch).mul(groups[0]).mul(groups[1]);

  // A whole workgroup leaves together, so the barriers stay in uniform control flow.
  out.returnIf(apply("lessEqual", workgroups, group));
  const [outer, groupColumn] = divide(group, groups[1]);
  const [batchRun, groupRow] = divide(outer, groups[0]);
  const batch = out.origin.atFlat(kernel.batch, batchRun);
  const { start, end } = depthBounds(out, batch, depth.lanes);
  const [threadRow, threadColumn] = divide(thread, across);
  const quadPoints = (side: Side, quad: Value): Point[] => {
    const groupPlace = side === left ? groupRow : groupColumn;
    return side.quads.clampedPointsOf(groupPlace.mul(side.quadsPerGroup).add(quad));
  };
  const blocksOf = (side: Side): number => (side.quadsPerGroup * SLAB_DEPTH) / 4;

  /** Copies blocks of 4 × 4, so that the loads can be vec4 whichever way the operand lies. */
  const stage = (side: Side, slabStart: Value, firstBlock: Value): void => {
    const { slab, value, quadsPerGroup } = side;
    const liesAlongDepth = liesAlong([value], kernel.depth.at(-1)?.counter);
    out.for("block", [firstBlock, blocksOf(side), workgroupSize], (block) => {
      const [slow, fast] = divide(block, liesAlongDepth ? SLAB_DEPTH / 4 : quadsPerGroup);
      const [quad, layer] = liesAlongDepth ? [slow, fast] : [fast, slow];
      const points = quadPoints(side, quad).map((point) => batch.join(point));
      for (const k of range(4)) {
        const run = slabStart.add(layer.mul(4 / depth.lanes)).add(Math.floor(k / depth.lanes));
        const position = depth.pointsOf(min(run, end.sub(1)))[k % depth.lanes];
        const values = pack(points.map((point) => point.join(position).value(value)));
        out.store(
          slab,
          layer.mul(4).add(k).mul(quadsPerGroup).add(quad),
          select(run.lt(end), values, 0),
        );
      }
    });
  };
  const readSlab = (side: Side, place: Value, layer: Value): Value[] =>
    range(side.quadsPerThread).flatMap((k) => {
      const cell = layer.mul(side.quadsPerGroup).add(place.mul(side.quadsPerThread)).add(k);
      const quad = out.let(read(side.slab, cell, vector));
      return range(4).map((lane) => quad.lane(lane));
    });

  const height = 4 * left.quadsPerThread;
  const firstRow = groupRow.mul(down).add(threadRow).mul(height);
  const tile = { batch, firstRow, height, columns: quadPoints(right, threadColumn) };
  const slabs = { start, end, step: SLAB_DEPTH / depth.lanes, terms: SLAB_DEPTH };
  writeTile(out, tile, slabs, (slabStart, add) => {
    stage(left, slabStart, thread);
    // The threads that the left slab leaves idle take the first blocks of the right one.
    const rotated = thread.add(workgroupSize - (blocksOf(left) % workgroupSize));
    stage(right, slabStart, remainder(rotated, workgroupSize));
    out.effect("barrier");
    out.for("layer", [0, SLAB_DEPTH], (layer) =>
      add(readSlab(left, threadRow, layer), readSlab(right, threadColumn, layer)),
    );
    out.effect("barrier");
  });
  return { workgroupSize, workgroups };
}

export function writeProduct(out: Out): Grid {
  const [rows, columns] = [out.kernel.rows, out.kernel.columns].map((x) => assumed(out.count(x)));
  // Staging pays only if the threads of a workgroup reuse each other's loads.
  const isStaged =
    out.machine.sharesMemory && Math.min(rows, columns) >= 2 && rows * columns >= 256;
  return isStaged ? writeStaged(out) : writeDirect(out);
}
