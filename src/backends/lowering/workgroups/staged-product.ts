/**
 * The product for GPUs. A workgroup copies a slab of each operand to workgroup memory, evaluating
 * each element once, and every thread then updates its register tile from vec4 reads of the slabs.
 */
import type { Expr, Loop, ProductKernel, TileSum } from "../../../compiler/loop-ir.js";
import { isTooThinForTiles } from "../../../compiler/passes/fill.js";
import { range } from "../../../ir/axis.js";
import type { Point } from "../points.js";
import { allOf, apply, ceilDiv, min, pack, read, remainder, select } from "../values.js";
import { type Value, vector } from "../values.js";
import { depthBounds, writeTile } from "./products.js";
import { clearCells, keptBy, type TileSide, TileTotals } from "./tile-sums.js";
import { assumed, divide, fillsLastLoop, type Grid, powerOfTwoFor } from "./writer.js";
import { liesAlong, type ThreadWriter, Tiling } from "./writer.js";

type Out = ThreadWriter<ProductKernel>;
type SideName = TileSum["over"];
type Both<T> = Readonly<Record<SideName, T>>;

/** Of the 16 KiB that every device has, in vec4. The shares of tile sums take up to 6 KiB. */
const ROOM_FOR_SLABS = { alone: 1024, besideSums: 640 };

const both = <T>(make: (name: SideName) => T): Both<T> => ({
  rows: make("rows"),
  columns: make("columns"),
});

/** A workgroup's tile in quads of points: square or, if one side is thin, twice as long the other way. */
function tileShape(out: Out): { quads: Both<number>; threads: Both<number>; depth: number } {
  const { slab } = out.machine;
  const side = slab.side / 4;
  const { rows, columns } = both((name) => assumed(out.count(out.kernel[name])) / 4);
  const across = powerOfTwoFor(columns, rows <= side / 4 ? 2 * side : side);
  const down = powerOfTwoFor(rows, across <= side / 2 ? 2 * side : side);
  const quadsPerThread = across * down >= side * side ? slab.rowsPerThread / 4 : 1;
  const room = out.kernel.sums ? ROOM_FOR_SLABS.besideSums : ROOM_FOR_SLABS.alone;
  return {
    quads: { rows: down, columns: across },
    threads: { rows: down / quadsPerThread, columns: across },
    depth: Math.min(slab.depth, 2 ** Math.floor(Math.log2(room / (down + across)))),
  };
}

/** An operand with its own loops, the rows or the columns, which are cut into quads of points. */
interface Side extends TileSide {
  readonly slab: Value;
  readonly value: Expr;
  readonly quads: Tiling;
}

const quadsOf = (out: Out, loops: readonly Loop[]): Tiling => new Tiling(out, loops, 4, true);

/** Sums and stores the tile that is so many along each side. */
function writeOneTile(
  out: Out,
  batch: Point,
  sides: Both<Side>,
  tile: Both<Value>,
  layers: number,
) {
  const { kernel, thread } = out;
  const workgroupSize = sides.rows.threads * sides.columns.threads;
  const inQuads = kernel.depth.length === 1 || fillsLastLoop(kernel.depth, 4);
  const depth = inQuads ? quadsOf(out, kernel.depth) : new Tiling(out, kernel.depth, 1);
  const { start, end } = depthBounds(out, batch, depth.lanes);
  const quadPoints = (name: SideName, quad: Value): Point[] =>
    sides[name].quads.clampedPointsOf(tile[name].mul(sides[name].length / 4).add(quad));
  const blocks = both((name) => (sides[name].length * layers) / 16);

  /** Copies blocks of 4 × 4, so that the loads can be vec4 whichever way the operand lies. */
  const stage = (name: SideName, slabStart: Value, firstBlock: Value): void => {
    const { slab, value, length } = sides[name];
    const liesAlongDepth = liesAlong([value], kernel.depth.at(-1)?.counter);
    out.for("block", [firstBlock, blocks[name], workgroupSize], (block) => {
      const [slow, fast] = divide(block, (liesAlongDepth ? layers : length) / 4);
      const [quad, layer] = liesAlongDepth ? [slow, fast] : [fast, slow];
      const points = quadPoints(name, quad).map((point) => batch.join(point));
      for (const k of range(4)) {
        const run = slabStart.add(layer.mul(4 / depth.lanes)).add(Math.floor(k / depth.lanes));
        const position = depth.pointsOf(min(run, end.sub(1)))[k % depth.lanes];
        const values = pack(points.map((point) => point.join(position).value(value)));
        const cell = layer
          .mul(length)
          .add((k * length) / 4)
          .add(quad);
        out.store(slab, cell, select(allOf(run.lt(end), position.place.inside)!, values, 0));
      }
    });
  };
  const readSlab = ({ slab, length, threads, place }: Side, layer: Value): Value[] =>
    range(length / threads / 4).flatMap((k, _, { length: count }) => {
      const quad = out.let(
        read(
          slab,
          layer
            .mul(length / 4)
            .add(place.mul(count))
            .add(k),
          vector,
        ),
      );
      return range(4).map((lane) => quad.lane(lane));
    });

  const { sums = [] } = kernel;
  const totals = sums.map((sum) => new TileTotals(out, sum, sides));
  const height = sides.rows.length / sides.rows.threads;
  const registers = {
    batch,
    firstRow: tile.rows.mul(sides.rows.threads).add(sides.rows.place).mul(height),
    height,
    columns: quadPoints("columns", sides.columns.place).map((point) =>
      point.with({ shortcuts: undefined }),
    ),
    onRow: (row: Value, points: readonly Point[]) => totals.forEach((x) => x.addRow(row, points)),
  };
  const slabs = { start, end, step: layers / depth.lanes, terms: layers };
  writeTile(out, registers, slabs, (slabStart, add) => {
    stage("rows", slabStart, thread);
    // The threads that the left slab leaves idle take the first blocks of the right one.
    const rotated = thread.add(workgroupSize - (blocks.rows % workgroupSize));
    stage("columns", slabStart, remainder(rotated, workgroupSize));
    out.effect("barrier");
    out.for("layer", [0, layers], (layer) =>
      add(readSlab(sides.rows, layer), readSlab(sides.columns, layer)),
    );
    out.effect("barrier");
  });
  totals.forEach((each, k) => each.finish(tile[keptBy(sums[k])]));
}

export function writeStaged(out: Out): Grid {
  const { kernel } = out;
  const { quads, threads, depth } = tileShape(out);
  const tilings = both((name) => quadsOf(out, kernel[name]));
  const tiles = both((name) => ceilDiv(tilings[name].runs, quads[name]));
  // Along a side that is summed, a workgroup is a part of that sum, and takes every so-manyth tile.
  const sums = both((name) => kernel.sums?.find(({ over }) => over === name));
  const groups = both((name) => (sums[name] ? out.extent(sums[name].part) : tiles[name]));
  const workgroups = out.count(kernel.batch).mul(groups.rows).mul(groups.columns);

  // A whole workgroup leaves together, so the barriers stay in uniform control flow.
  out.returnIf(apply("lessEqual", workgroups, out.group));
  const [outer, groupColumn] = divide(out.group, groups.columns);
  const [batchRun, groupRow] = divide(outer, groups.rows);
  const [threadRow, threadColumn] = divide(out.thread, threads.columns);
  const own = {
    rows: { part: groupRow, place: threadRow, value: kernel.left },
    columns: { part: groupColumn, place: threadColumn, value: kernel.right },
  };
  const sides = both((name) => ({
    ...own[name],
    slab: out.array("slab", { dtype: "f32", shape: "vectorPointer" }, quads[name] * depth),
    quads: tilings[name],
    length: 4 * quads[name],
    threads: threads[name],
  }));
  const eachTile = (name: SideName, write: (tile: Value) => void): void => {
    const { part } = sides[name];
    return sums[name] ? out.for("tile", [part, tiles[name], groups[name]], write) : write(part);
  };

  for (const sum of kernel.sums ?? []) {
    eachTile(keptBy(sum), (tile) => clearCells(out, sum, sides, tile));
  }
  const batch = out.origin.atFlat(kernel.batch, batchRun);
  eachTile("rows", (rows) =>
    eachTile("columns", (columns) => writeOneTile(out, batch, sides, { rows, columns }, depth)),
  );
  return { workgroupSize: threads.rows * threads.columns, workgroups };
}

export function isStaged(out: Out): boolean {
  const { rows, columns } = both((name) => assumed(out.count(out.kernel[name])));
  return !!out.kernel.sums || (out.machine.sharesMemory && !isTooThinForTiles(rows, columns));
}
