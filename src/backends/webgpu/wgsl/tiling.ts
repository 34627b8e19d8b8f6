import type { Expr, Loop } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import type { Code } from "./code.js";
import { ceilDiv, extentOf, type Formula, pointCount, productOf } from "./formula.js";
import type { Linear } from "./linear.js";
import type { Point } from "./writer.js";

/** Whether runs of `lanes` points are known to fill the last loop exactly. */
export function fillsLastLoop(loops: readonly Loop[], lanes: number): boolean {
  const extent = loops.at(-1)?.extent;
  return lanes === 1 || (extent?.kind === "literal" && extent.value % lanes === 0);
}

/** The smallest power of two that reaches `count`, but at most `limit`. */
export const powerOfTwoFor = (count: number, limit: number): number =>
  Math.min(2 ** Math.ceil(Math.log2(Math.max(count, 1))), limit);

/** Cuts the points of some loops, in row-major order, into runs that one thread unrolls. */
export class Tiling {
  readonly runs: Formula;
  private readonly isExact: boolean;

  constructor(
    private readonly loops: readonly Loop[],
    readonly lanes: number,
  ) {
    this.isExact = fillsLastLoop(loops, lanes);
    this.runs = this.isExact
      ? productOf(...this.extentsInRuns(lanes))
      : ceilDiv(pointCount(loops), lanes);
  }

  /** The points of a run below `runs`. */
  pointsOf(code: Code, run: Linear): Point[] {
    const { loops, lanes } = this;
    if (this.isExact) return range(lanes).map((lane) => this.unflatten(code, run, lanes, lane));
    const count = code.count(pointCount(loops));
    return range(lanes).map((lane) => {
      const position = run.times(lanes).plus(lane);
      const point = this.unflatten(code, code.min(position, count.plus(-1)), 1, 0);
      return { ...point, inside: code.less(position, count) };
    });
  }

  /** The points of a run that may lie past the end. */
  clampedPointsOf(code: Code, run: Linear): Point[] {
    const runs = code.count(this.runs);
    const inRange = code.less(run, runs);
    return this.pointsOf(code, code.clamp(run, runs)).map(({ counters, inside }) => ({
      counters,
      inside: inside ? `${inRange} & ${inside}` : inRange,
    }));
  }

  private extentsInRuns(lanes: number): Formula[] {
    const last = this.loops.length - 1;
    return this.loops.map(({ extent }, k) => ceilDiv(extentOf(extent), k === last ? lanes : 1));
  }

  private unflatten(code: Code, run: Linear, lanes: number, lane: number): Point {
    const extents = this.extentsInRuns(lanes);
    const counters = new Map<Expr, Linear>();
    let rest = run;
    for (const k of range(extents.length).reverse()) {
      const [outer, own] = k === 0 ? [rest, rest] : code.divide(rest, extents[k]);
      const isLast = k === extents.length - 1;
      counters.set(this.loops[k].counter, isLast ? own.times(lanes).plus(lane) : own);
      rest = outer;
    }
    return { counters };
  }
}
