import type { Fold, Loop, LoopKernel } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import { contiguousLoads } from "./expressions.js";
import { assumedCount, extentOf, pointCount } from "./formula.js";
import { Linear } from "./linear.js";
import { literalText, scalarPrinters } from "./scalars.js";
import { joinPoints, type Point, type Writer } from "./writer.js";

export type Reduction = NonNullable<LoopKernel["reduction"]>;

/** Threads of one workgroup that fold for the same points. */
export interface Team {
  /** A power of two. */
  readonly size: number;
  readonly member: Linear;
  /** The distance between the thread numbers of neighbouring members. */
  readonly stride: number;
  readonly workgroupSize: number;
}

export interface Bounds {
  readonly start: Linear;
  readonly end: Linear;
}

/** Partial results that are joined between two barriers: 8 KiB for 256 threads. */
const JOINED_AT_ONCE = 8;
const WORTH_SHARING = 32;

function identityOf({ reducer, value: { dtype } }: Fold): string {
  if (reducer === "sum") return literalText(0, dtype);
  const [lowest, highest] = dtype === "f32" ? [-Infinity, Infinity] : [-(2 ** 31), 2 ** 31 - 1];
  return literalText(reducer === "max" ? lowest : highest, dtype);
}

const combine = ({ reducer, value }: Fold, a: string, b: string): string =>
  scalarPrinters[reducer === "sum" ? "add" : reducer]([a, b], value.dtype);

/** The range as a loop, if it starts at 0 and is the same at every point. */
function plainRange({ range: { counter, start, end } }: Reduction): Loop | undefined {
  const fromZero = start.kind === "literal" && start.value === 0;
  const isPlain = fromZero && (end.kind === "literal" || end.kind === "size");
  return isPlain ? { counter, extent: end } : undefined;
}

/** The loop whose turns a team deals out among its members. Level 0 is the range. */
export function sharedLoop(reduction: Reduction): {
  level: number;
  turns: number;
  isContiguous: boolean;
} {
  const { inner, folds } = reduction;
  const innermost = inner.at(-1);
  const sharesInner = innermost && assumedCount(extentOf(innermost.extent)) >= WORTH_SHARING;
  const loop = sharesInner ? innermost : plainRange(reduction);
  const values = folds.map((fold) => fold.value);
  const counter = (innermost ?? reduction.range).counter;
  return {
    level: sharesInner ? inner.length : 0,
    turns: loop ? assumedCount(extentOf(loop.extent)) : Infinity,
    isContiguous: contiguousLoads(values, counter) > 0,
  };
}

/** One thread's running results, for every fold at each of its points. */
export class Folds {
  private readonly totals: { readonly fold: Fold; readonly name: string }[];

  constructor(
    private readonly writer: Writer,
    private readonly reduction: Reduction,
    private readonly points: readonly Point[],
  ) {
    this.totals = points.flatMap(() =>
      reduction.folds.map((fold) => ({ fold, name: writer.code.variable(identityOf(fold)) })),
    );
  }

  /** All the points must have the same range. */
  bounds(): Bounds {
    const { range } = this.reduction;
    const [start, end] = this.writer.integersAt([range.start, range.end], this.points[0]);
    return { start, end };
  }

  /** Folds everything in the bounds or, in a team, this member's turns of the loop at `level`. */
  accumulate(bounds: Bounds, share?: { team: Team; level: number }): void {
    const { code } = this.writer;
    const loops = [
      { counter: this.reduction.range.counter, ...bounds },
      ...this.reduction.inner.map(({ counter, extent }) => ({
        counter,
        start: Linear.of(0),
        end: code.count(extentOf(extent)),
      })),
    ];
    const enter = (level: number, outer: Point): void => {
      const { counter, start, end } = loops[level];
      const team = share?.level === level ? share.team : undefined;
      const isInnermost = level === loops.length - 1;
      const inFours = [start, end].every((bound) => bound.isConstant && bound.constant % 4 === 0);
      const unroll = isInnermost && inFours && this.points.length === 1 ? 4 : 1;
      const [from, to] = [start, end].map((bound) =>
        unroll > 1 ? bound.inVectors()!.index : bound,
      );
      code.loop(from.plus(team?.member ?? 0), to, team?.size ?? 1, (turn) => {
        for (const copy of range(unroll)) {
          const counters = new Map([[counter, turn.times(unroll).plus(copy)]]);
          const position = joinPoints(outer, { counters });
          if (isInnermost) this.addValuesAt(position);
          else enter(level + 1, position);
        }
      });
    };
    enter(0, { counters: new Map() });
  }

  /** Gives every member the team's results, by a fixed tree. The whole workgroup must get here. */
  joinTeam({ size, member, stride, workgroupSize }: Team): void {
    const { code } = this.writer;
    const words = Math.min(this.totals.length, JOINED_AT_ONCE) * workgroupSize;
    code.declarations.add(`var<workgroup> partials: array<u32, ${words}>;`);
    const leader = code.integer(Linear.of("thread").minus(member.times(stride)));
    const memberText = code.integer(member);
    for (let first = 0; first < this.totals.length; first += JOINED_AT_ONCE) {
      const batch = this.totals.slice(first, first + JOINED_AT_ONCE);
      const cell = (k: number, thread: string): string =>
        `partials[${k * workgroupSize} + ${thread}]`;
      const read = (k: number, thread: string): string =>
        `bitcast<${batch[k].fold.value.dtype}>(${cell(k, thread)})`;
      const publish = (): void =>
        batch.forEach(({ name }, k) => code.line(`${cell(k, "thread")} = bitcast<u32>(${name});`));

      publish();
      code.line("workgroupBarrier();");
      code.block(`for (var half = ${size / 2}i; half > 0; half /= 2)`, () => {
        code.when([`${memberText} < half`], () => {
          for (const [k, { fold, name }] of batch.entries()) {
            code.line(`${name} = ${combine(fold, name, read(k, `thread + half * ${stride}`))};`);
          }
          publish();
        });
        code.line("workgroupBarrier();");
      });
      batch.forEach(({ name }, k) => code.line(`${name} = ${read(k, leader)};`));
      code.line("workgroupBarrier();");
    }
  }

  copyFrom(other: Folds): void {
    for (const [k, { name }] of this.totals.entries()) {
      this.writer.code.line(`${name} = ${other.totals[k].name};`);
    }
  }

  /** The points with their results, which are 0 over an empty range. */
  finish(): Point[] {
    const { code } = this.writer;
    const { inner, folds } = this.reduction;
    const { start, end } = this.bounds();
    const hasInner = (): string => code.less(Linear.of(0), code.count(pointCount(inner)));
    const hasTurns = (): string =>
      code.less(start, end) + (inner.length > 0 ? ` & ${hasInner()}` : "");
    const results = this.totals.map(({ fold, name }) => {
      if (fold.reducer === "sum") return code.snapshot(name);
      return code.snapshot(`select(${literalText(0, fold.value.dtype)}, ${name}, ${hasTurns()})`);
    });
    return this.points.map((point, k) => ({
      ...point,
      results: results.slice(k * folds.length, (k + 1) * folds.length),
    }));
  }

  private addValuesAt(position: Point): void {
    const roots = this.reduction.folds.map((fold) => fold.value);
    const values = this.points.flatMap((point) =>
      this.writer.valuesAt(roots, joinPoints(point, position)),
    );
    for (const [k, { fold, name }] of this.totals.entries()) {
      this.writer.code.line(`${name} = ${combine(fold, name, values[k])};`);
    }
  }
}
