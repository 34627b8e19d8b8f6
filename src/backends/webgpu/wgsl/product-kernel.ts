/** Chooses a product's schedule, and writes the one that needs no workgroup memory. */
import type { Expr, Loop, ProductKernel } from "../../../compiler/loop-ir.js";
import { assumedCount, ceilDiv, pointCount, productOf } from "./formula.js";
import { depthBounds, RegisterTile } from "./product-parts.js";
import { writeStagedProduct } from "./product-staged.js";
import type { Schedule, Shader } from "./shader.js";
import { Tiling } from "./tiling.js";
import { type Grid, joinPoints, type Point, type Writer, writeShader } from "./writer.js";

const WORKGROUP = { gpu: 64, cpu: 16 };
const TILE_SIDE = { gpu: 2, cpu: 8 };

const lengthOf = (loops: readonly Loop[]): number => assumedCount(pointCount(loops));

function writeDirectProduct(writer: Writer, kernel: ProductKernel, schedule: Schedule): Grid {
  const { code } = writer;
  const tile = (loops: readonly Loop[]): Tiling =>
    new Tiling(loops, Math.max(1, Math.min(lengthOf(loops), TILE_SIDE[schedule])));
  const [rows, columns] = [tile(kernel.rows), tile(kernel.columns)];
  const [batches, depth] = [new Tiling(kernel.batch, 1), new Tiling(kernel.depth, 1)];
  const threads = productOf(batches.runs, rows.runs, columns.runs);
  const workgroupSize = WORKGROUP[schedule];

  const [outer, columnRun] = code.divide(code.threadBelow(threads, workgroupSize), columns.runs);
  const [batchRun, rowRun] = code.divide(outer, rows.runs);
  const [batch] = batches.pointsOf(code, batchRun);
  const rowPoints = rows.pointsOf(code, rowRun);
  const columnPoints = columns.pointsOf(code, columnRun);
  const sums = new RegisterTile(writer, rows.lanes, columnPoints);
  const { start, end } = depthBounds(code, kernel, batch, 1);
  code.loop(start, end, 1, (position) => {
    const shared = joinPoints(batch, ...depth.pointsOf(code, position));
    const operand = (value: Expr, points: readonly Point[]): string[] =>
      points.flatMap((point) => writer.valuesAt([value], joinPoints(shared, point)));
    sums.addOuterProduct(operand(kernel.left, rowPoints), operand(kernel.right, columnPoints));
  });
  const singleRows = new Tiling(kernel.rows, 1);
  sums.store(batch, (k) => singleRows.clampedPointsOf(code, rowRun.times(rows.lanes).plus(k))[0]);
  return { workgroupSize, workgroups: ceilDiv(threads, workgroupSize) };
}

export function printProductKernel(kernel: ProductKernel, schedule: Schedule): Shader {
  const [rows, columns] = [lengthOf(kernel.rows), lengthOf(kernel.columns)];
  // Staging pays only if the threads of a workgroup reuse each other's loads.
  const isStaged = schedule === "gpu" && Math.min(rows, columns) >= 2 && rows * columns >= 256;
  return writeShader(kernel, (writer) =>
    isStaged ? writeStagedProduct(writer, kernel) : writeDirectProduct(writer, kernel, schedule),
  );
}
