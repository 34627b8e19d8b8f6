/**
 * Cuts a launch into pieces. A tensor past the limit of one buffer lies in pages, and each piece
 * covers a stretch of the kernel's loops and binds only the pages that it can reach from there. A
 * tensor that is read in order costs a piece one page, or two at a border. One that is gathered
 * from costs all of its pages.
 */
import { type Access, loadsIn } from "../../compiler/access.js";
import type { Expr, Kernel, Loop, LoopKernel, ProductKernel } from "../../compiler/loop-ir.js";
import { range } from "../../ir/axis.js";
import { type Box, type Interval, intervalsIn } from "./intervals.js";

export type Divisible = LoopKernel | ProductKernel;

/** A sort needs all of its rows, and a sum of tiles all of a product's points. */
export const isDivisible = (kernel: Kernel): kernel is Divisible =>
  kernel.kind === "loop" || (kernel.kind === "product" && !kernel.sums?.length);

export interface WholeLaunch {
  readonly sizes: readonly number[];
  readonly bytes: readonly number[];
  readonly flops?: number;
}

export interface PieceLimits {
  readonly pageBytes: number;
  /** The arithmetic of one piece. */
  readonly flops: number;
}

export interface Piece {
  /** The loops that it covers only a stretch of. */
  readonly stretches: Box;
  /** For each binding that lies in pages, those that it can reach, in order. */
  readonly pages: ReadonlyMap<number, readonly number[]>;
  /** For each binding in use, the elements that it can reach, from a multiple of 4 on. */
  readonly reaches: ReadonlyMap<number, Interval>;
  /** Its share of the launch's points. */
  readonly share: number;
}

export const lengthIn = ([first, last]: Interval): number => last - first + 1;

/** The loops whose points are independent, so that they may run in any launches. */
const pointLoops = (kernel: Divisible): readonly Loop[] =>
  kernel.kind === "loop" ? kernel.loops : [...kernel.batch, ...kernel.rows, ...kernel.columns];

const summedLoops = (kernel: Divisible): readonly Loop[] =>
  kernel.kind === "loop" ? (kernel.reduction?.inner ?? []) : kernel.depth;

function accessesOf(kernel: Divisible): Access[] {
  const read = kernel.stores.flatMap(({ offset, value }) => [offset, value]);
  if (kernel.kind === "product") read.push(kernel.left, kernel.right);
  else if (kernel.reduction) {
    const { range, folds } = kernel.reduction;
    read.push(range.start, range.end, ...folds.map(({ value }) => value));
  }
  return [...kernel.stores, ...loadsIn(read)];
}

class Cutter {
  private readonly whole: Box;
  private readonly accesses: readonly Access[];
  private readonly pagedAccesses: readonly Access[];
  private readonly pagedBindings: number;
  /** The loop of the longest stride in the result comes first. */
  readonly loops: readonly Expr[];

  constructor(
    private readonly kernel: Divisible,
    private readonly launch: WholeLaunch,
    private readonly pageBytes: number,
  ) {
    const valueOf = intervalsIn(new Map(), launch.sizes);
    const all = [...pointLoops(kernel), ...summedLoops(kernel)];
    this.whole = new Map(all.map(({ counter, extent }) => [counter, [0, valueOf(extent)[0] - 1]]));
    this.accesses = accessesOf(kernel);
    this.pagedAccesses = this.accesses.filter(({ binding }) => launch.bytes[binding] > pageBytes);
    this.pagedBindings = new Set(this.pagedAccesses.map(({ binding }) => binding)).size;
    const counters = pointLoops(kernel).map(({ counter }) => counter);
    const strideOf = (counter: Expr): number => {
      const step: Box = new Map(counters.map((each) => [each, [0, Number(each === counter)]]));
      return lengthIn(intervalsIn(step, launch.sizes)(kernel.stores[0].offset));
    };
    this.loops = counters.toSorted((a, b) => strideOf(b) - strideOf(a));
  }

  lengthOf(counter: Expr): number {
    return lengthIn(this.whole.get(counter)!);
  }

  /** A stretch of a product's parts sums the same stretch of its depth. */
  private withDepth(stretches: Box): Box {
    const { kernel } = this;
    if (kernel.kind !== "product" || kernel.parts === 1) return stretches;
    const parts = stretches.get(kernel.batch[0].counter);
    if (!parts) return stretches;
    const { counter } = kernel.depth[0];
    const length = this.lengthOf(counter);
    const startOf = (part: number) => Math.min(length, part * Math.ceil(length / kernel.parts));
    return new Map(stretches).set(counter, [startOf(parts[0]), startOf(parts[1] + 1) - 1]);
  }

  /** The elements that an access can reach. It is taken to reach one even if it is never made. */
  private reachIn(stretches: Box): (access: Access) => Interval {
    const { kernel, launch } = this;
    const box = new Map([...this.whole, ...this.withDepth(stretches)]);
    const folded = kernel.kind === "loop" ? kernel.reduction?.range : undefined;
    if (folded) {
      const [start, end] = [folded.start, folded.end].map(intervalsIn(box, launch.sizes));
      box.set(folded.counter, [start[0], end[1] - 1]);
    }
    const intervalOf = intervalsIn(box, launch.sizes);
    return ({ binding, offset }) => {
      const inside = (at: number) => Math.min(Math.max(at, 0), launch.bytes[binding] / 4 - 1);
      const [first, last] = intervalOf(offset).map(inside);
      return [Math.max(first, 0), Math.max(first, last)];
    };
  }

  private reachesIn(stretches: Box): Map<number, Interval> {
    const [reachOf, reaches] = [this.reachIn(stretches), new Map<number, Interval>()];
    for (const access of this.accesses) {
      const [first, last] = reachOf(access);
      const known = reaches.get(access.binding) ?? [first, last];
      reaches.set(access.binding, [Math.min(known[0], first) & ~3, Math.max(known[1], last)]);
    }
    return reaches;
  }

  private pagesIn(stretches: Box): Map<number, number[]> {
    const [reachOf, pages] = [this.reachIn(stretches), new Map<number, number[]>()];
    for (const access of this.pagedAccesses) {
      const { binding } = access;
      const [first, last] = reachOf(access).map((at) => Math.floor((4 * at) / this.pageBytes));
      const reached = new Set(pages.get(binding));
      for (let page = first; page <= last; page++) reached.add(page);
      pages.set(
        binding,
        [...reached].sort((a, b) => a - b),
      );
    }
    return pages;
  }

  private countIn(stretches: Box): number {
    return [...this.pagesIn(stretches).values()].flat().length;
  }

  /** The longest stretches of a loop that reach no more pages than any one of their points does. */
  private *along(counter: Expr, stretches: Box): Generator<Box> {
    const [start, end] = stretches.get(counter) ?? this.whole.get(counter)!;
    const over = (...interval: Interval): Box => new Map(stretches).set(counter, interval);
    if (end <= start) return yield stretches;
    for (let first = start; first <= end;) {
      const count = this.countIn(over(first, first));
      const holds = (last: number): boolean =>
        this.countIn(over(first, last)) === count && this.countIn(over(last, last)) === count;
      let [good, bad] = [holds(end) ? end : first, end];
      while (bad - good > 1) {
        const middle = Math.floor((good + bad) / 2);
        [good, bad] = holds(middle) ? [middle, bad] : [good, middle];
      }
      yield first === start && good === end ? stretches : over(first, good);
      first = good + 1;
    }
  }

  cut(stretches: Box, [counter, ...inner] = this.loops): Piece[] {
    if (counter && this.countIn(stretches) > this.pagedBindings) {
      return [...this.along(counter, stretches)].flatMap((each) => this.cut(each, inner));
    }
    const shares = [...stretches].map(([each, part]) => lengthIn(part) / this.lengthOf(each));
    const share = shares.reduce((a, b) => a * b, 1);
    const [pages, reaches] = [this.pagesIn(stretches), this.reachesIn(stretches)];
    return [{ stretches: this.withDepth(stretches), pages, reaches, share }];
  }
}

/** Pieces that cover each point once, with as few pages each as cutting the loops can give. */
export function piecesOf(kernel: Divisible, launch: WholeLaunch, limits: PieceLimits): Piece[] {
  const cutter = new Cutter(kernel, launch, limits.pageBytes);
  const count = Math.ceil((launch.flops ?? 0) / limits.flops);
  const counter = cutter.loops.find((each) => count > 1 && cutter.lengthOf(each) >= count);
  if (!counter) return cutter.cut(new Map());
  const startOf = (k: number): number => Math.floor((k * cutter.lengthOf(counter)) / count);
  return range(count).flatMap((k) =>
    cutter.cut(new Map([[counter, [startOf(k), startOf(k + 1) - 1]]])),
  );
}
