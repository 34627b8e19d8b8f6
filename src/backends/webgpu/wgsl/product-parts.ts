/** What both product schedules share: the stretch of depth to sum, and the tile of sums. */
import type { ProductKernel } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import type { Code } from "./code.js";
import type { Bounds } from "./folds.js";
import { ceilDiv, pointCount } from "./formula.js";
import { Linear } from "./linear.js";
import { fillsLastLoop } from "./tiling.js";
import { joinPoints, type Point, type Writer } from "./writer.js";

/** Whether every part's stretch of depth is made of whole runs of `lanes` positions. */
export function depthFillsRuns({ depth, parts }: ProductKernel, lanes: number): boolean {
  const share = ceilDiv(pointCount(depth), parts);
  const partsAlign = parts === 1 || (typeof share === "number" && share % lanes === 0);
  return lanes === 1 || (fillsLastLoop(depth, lanes) && partsAlign);
}

/** The depth that a batch point sums, counted in runs of `lanes`; see `depthFillsRuns`. */
export function depthBounds(
  code: Code,
  kernel: ProductKernel,
  batch: Point,
  lanes: number,
): Bounds {
  const total = ceilDiv(pointCount(kernel.depth), lanes);
  if (kernel.parts === 1) return { start: Linear.of(0), end: code.count(total) };
  const share = code.count(ceilDiv(total, kernel.parts));
  const start = code.multiply(batch.counters.get(kernel.batch[0].counter)!, share);
  return { start, end: code.min(start.plus(share), code.count(total)) };
}

/** One thread's sums, held in registers. */
export class RegisterTile {
  private readonly sums: string[][];

  constructor(
    private readonly writer: Writer,
    height: number,
    private readonly columns: readonly Point[],
  ) {
    this.sums = range(height).map(() => columns.map(() => writer.code.variable("0f")));
  }

  addOuterProduct(left: readonly string[], right: readonly string[]): void {
    for (const [i, row] of this.sums.entries()) {
      for (const [j, sum] of row.entries()) {
        this.writer.code.line(`${sum} = fma(${left[i]}, ${right[j]}, ${sum});`);
      }
    }
  }

  /**
   * A loop stores the top row and moves the others up. Unrolled stores would multiply the time to
   * compile, and an indexed array would take the sums out of the registers.
   */
  store(batch: Point, rowAt: (row: Linear) => Point): void {
    const { writer, sums } = this;
    const { code } = writer;
    code.loop(Linear.of(0), Linear.of(sums.length), 1, (turn) => {
      const row = rowAt(turn);
      const points = this.columns.map((column, j) => ({
        ...joinPoints(batch, row, column),
        results: [code.snapshot(sums[0][j])],
      }));
      writer.storeAt(points);
      for (const [i, below] of sums.slice(1).entries()) {
        code.line(below.map((sum, j) => `${sums[i][j]} = ${sum};`).join(" "));
      }
    });
  }
}
