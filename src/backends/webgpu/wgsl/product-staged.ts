/**
 * The product for GPUs. A workgroup copies a slab of each operand to workgroup memory, evaluating
 * each element once, and every thread then updates its register tile from vec4 reads of the slabs.
 */
import type { Expr, Loop, ProductKernel } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import { contiguousLoads } from "./expressions.js";
import { assumedCount, ceilDiv, pointCount, productOf } from "./formula.js";
import { Linear } from "./linear.js";
import { depthBounds, depthFillsRuns, RegisterTile } from "./product-parts.js";
import { powerOfTwoFor, Tiling } from "./tiling.js";
import { type Grid, joinPoints, type Point, type Writer } from "./writer.js";

const SLAB_DEPTH = 16;
const [group, thread] = [Linear.of("group"), Linear.of("thread")];

/** An operand with its own loops, the rows or the columns, which are cut into quads of points. */
interface Side {
  readonly slab: string;
  readonly value: Expr;
  readonly quads: Tiling;
  readonly threads: number;
  readonly quadsPerThread: number;
  readonly quadsPerGroup: number;
}

/** A workgroup's result is 64 × 64 or, if one side is thin, up to 128 along the other. */
function sidesOf({ rows, columns, left, right }: ProductKernel): [Side, Side] {
  const quadCount = (loops: readonly Loop[]): number => assumedCount(pointCount(loops)) / 4;
  const across = powerOfTwoFor(quadCount(columns), quadCount(rows) <= 4 ? 32 : 16);
  const down = powerOfTwoFor(quadCount(rows), across <= 8 ? 32 : 16);
  const side = (
    slab: string,
    value: Expr,
    loops: readonly Loop[],
    quads: number,
    each: number,
  ) => ({
    slab,
    value,
    quads: new Tiling(loops, 4),
    threads: quads / each,
    quadsPerThread: each,
    quadsPerGroup: quads,
  });
  return [
    side("left_slab", left, rows, down, across * down >= 256 ? 2 : 1),
    side("right_slab", right, columns, across, 1),
  ];
}

export function writeStagedProduct(writer: Writer, kernel: ProductKernel): Grid {
  const { code } = writer;
  const [left, right] = sidesOf(kernel);
  const workgroupSize = left.threads * right.threads;
  const batches = new Tiling(kernel.batch, 1);
  const depth = new Tiling(kernel.depth, depthFillsRuns(kernel, 4) ? 4 : 1);
  const groupsAlong = (side: Side) => ceilDiv(side.quads.runs, side.quadsPerGroup);
  const workgroups = productOf(batches.runs, groupsAlong(left), groupsAlong(right));

  // A whole workgroup leaves together, so the barriers stay in uniform control flow.
  code.line(`if (!${code.less(group, code.count(workgroups))}) { return; }`);
  const [outer, groupColumn] = code.divide(group, groupsAlong(right));
  const [batchRun, groupRow] = code.divide(outer, groupsAlong(left));
  const [batch] = batches.pointsOf(code, batchRun);
  const { start, end } = depthBounds(code, kernel, batch, depth.lanes);
  const [threadRow, threadColumn] = code.divide(thread, right.threads);

  const quadPoints = (side: Side, quad: Linear): Point[] => {
    const groupPlace = side === left ? groupRow : groupColumn;
    return side.quads.clampedPointsOf(code, groupPlace.times(side.quadsPerGroup).plus(quad));
  };
  const ownQuads = (side: Side): Linear[] => {
    const place = side === left ? threadRow : threadColumn;
    return range(side.quadsPerThread).map((k) => place.times(side.quadsPerThread).plus(k));
  };

  /** Four positions of the depth from run `first` on. Those past the end are not `inside`. */
  const depthQuad = (first: Linear): Point[] =>
    range(4 / depth.lanes).flatMap((k) => {
      const run = first.plus(k);
      const points = depth.pointsOf(code, code.min(run, end.plus(-1)));
      return points.map((point) => ({ ...point, inside: code.less(run, end) }));
    });

  const blocksOf = (side: Side): number => (side.quadsPerGroup * SLAB_DEPTH) / 4;

  /** Copies blocks of 4 × 4, so that the loads can be vec4 whichever way the operand lies. */
  const stage = (side: Side, slabStart: Linear, firstBlock: Linear): void => {
    const { slab, value, quadsPerGroup } = side;
    code.declarations.add(`var<workgroup> ${slab}: array<vec4<f32>, ${4 * blocksOf(side)}>;`);
    const liesAlongDepth = contiguousLoads([value], kernel.depth.at(-1)?.counter) > 0;
    code.loop(firstBlock, Linear.of(blocksOf(side)), workgroupSize, (block) => {
      const [slow, fast] = code.divide(block, liesAlongDepth ? SLAB_DEPTH / 4 : quadsPerGroup);
      const [quad, layer] = liesAlongDepth ? [slow, fast] : [fast, slow];
      const points = quadPoints(side, quad);
      const positions = depthQuad(slabStart.plus(layer.times(4 / depth.lanes)));
      for (const [k, position] of positions.entries()) {
        const values = points.flatMap((p) =>
          writer.valuesAt([value], joinPoints(batch, p, position)),
        );
        const cell = code.integer(layer.times(4).plus(k).times(quadsPerGroup).plus(quad));
        const vector = `vec4(${values.join(", ")})`;
        code.line(`${slab}[${cell}] = select(vec4(0f), ${vector}, ${position.inside});`);
      }
    });
  };

  const readSlab = (side: Side, layer: Linear): string[] =>
    ownQuads(side).flatMap((quad) => {
      const cell = code.integer(layer.times(side.quadsPerGroup).plus(quad));
      const vector = code.snapshot(`${side.slab}[${cell}]`);
      return [..."xyzw"].map((component) => `${vector}.${component}`);
    });

  const height = 4 * left.quadsPerThread;
  const sums = new RegisterTile(writer, height, quadPoints(right, threadColumn));
  code.loop(start, end, SLAB_DEPTH / depth.lanes, (slabStart) => {
    stage(left, slabStart, thread);
    // The threads that the left slab leaves idle take the first blocks of the right one.
    const rotated = thread.plus(workgroupSize - (blocksOf(left) % workgroupSize));
    stage(right, slabStart, code.divide(rotated, workgroupSize)[1]);
    code.line("workgroupBarrier();");
    code.loop(Linear.of(0), Linear.of(SLAB_DEPTH), 1, (layer) =>
      sums.addOuterProduct(readSlab(left, layer), readSlab(right, layer)),
    );
    code.line("workgroupBarrier();");
  });
  const firstRow = groupRow.times(left.threads).plus(threadRow).times(height);
  const singleRows = new Tiling(kernel.rows, 1);
  sums.store(batch, (k) => singleRows.clampedPointsOf(code, firstRow.plus(k))[0]);
  return { workgroupSize, workgroups };
}
