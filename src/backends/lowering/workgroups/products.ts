/** Products. Each thread holds a tile of sums in registers. */
import type { Expr, ProductKernel } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import { carryInRegisters, inStretches, type Span } from "../folds.js";
import type { Point } from "../points.js";
import { apply, ceilDiv, min, type Value, valueOf } from "../values.js";
import type { Bounds } from "../writer.js";
import { assumed, divide, type Grid, type ThreadWriter, Tiling } from "./writer.js";

type Out = ThreadWriter<ProductKernel>;

/** The depth that a batch point sums, counted in runs of `lanes`, which fill each part. */
export function depthBounds(out: Out, batch: Point, lanes: number): Bounds {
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
  /** Sees the finished points of each row, before they are stored. */
  readonly onRow?: (row: Value, points: readonly Point[]) => void;
}

export type AddOuterProduct = (left: readonly Value[], right: readonly Value[]) => void;

/**
 * Sums and stores a tile. A loop stores the top row and moves the others up: unrolled stores would
 * multiply the time to compile, and an indexed array would take the sums out of the registers.
 */
export function writeTile(
  out: Out,
  { batch, firstRow, height, columns, onRow }: RegisterTile,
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
    onRow?.(turn, points);
    if (out.kernel.stores.length > 0) out.storeAt(out.kernel.stores, points);
    all.slice(columns.length).forEach((below, k) => out.set(all[k], below));
  });
}

/** The product that needs no workgroup memory. */
export function writeDirect(out: Out): Grid {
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
