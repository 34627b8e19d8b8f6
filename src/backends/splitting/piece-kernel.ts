/** The kernel of a piece. Where the piece lies is in its sizes, so that like pieces share one kernel. */
import { Expressions } from "../../compiler/kernels/expressions.js";
import type { Expr, Loop, LoopKernel, ProductKernel, Store } from "../../compiler/loop-ir.js";
import { range } from "../../ir/axis.js";
import { variableSize } from "../../ir/size.js";
import type { Layout } from "./layout.js";
import { type Divisible, lengthIn, type Piece } from "./pieces.js";

/** What a piece appends to the sizes of its launch: each stretch's start and length, then the shifts. */
export const sizesOf = ({ stretches }: Piece, { views }: Layout): number[] => [
  ...[...stretches.values()].flatMap((stretch) => [stretch[0], lengthIn(stretch)]),
  ...views.flat().flatMap(({ shift }) => shift ?? []),
];

/** The number of a product's parts is not a size, but a part of its code. */
function partsIn(kernel: Divisible, { stretches }: Piece): number {
  if (kernel.kind !== "product") return 1;
  const stretch = kernel.parts > 1 && stretches.get(kernel.batch[0].counter);
  return stretch ? lengthIn(stretch) : kernel.parts;
}

/** Equal for those pieces of a kernel that have the same kernel. */
export function shapeOf(kernel: Divisible, piece: Piece, { views }: Layout): string {
  const counters = [...piece.stretches.keys()].map((each) => each.kind === "counter" && each.id);
  const bound = views.map((own) => own.map(({ place, shift }) => [place, shift === undefined]));
  return JSON.stringify([counters, bound, partsIn(kernel, piece)]);
}

class PieceWriter extends Expressions {
  private readonly rewritten = new Map<Expr, Expr>();
  private readonly newCounters = new Map<Expr, Expr>();
  private readonly stretches = new Map<Expr, { start: Expr; length: Expr }>();
  /** For each binding, the bindings that stand for it, with what to add to an offset for each. */
  private readonly views: readonly (readonly { place: number; shift: Expr }[])[];
  private readonly slots: readonly Expr[];

  constructor(
    private readonly kernel: Divisible,
    private readonly piece: Piece,
    private readonly layout: Layout,
    private readonly pageElements: number,
  ) {
    super();
    this.slots = range(kernel.sizeCount).map(() => this.nextSize());
    for (const counter of piece.stretches.keys()) {
      this.stretches.set(counter, { start: this.nextSize(), length: this.nextSize() });
    }
    // As a multiple of 4, a shift shows that it keeps an offset's alignment.
    const shiftFor = (shift?: number): Expr =>
      shift === undefined ? this.literal(0) : this.mul(this.nextSize(), this.literal(4));
    this.views = layout.views.map((own) => own.map((x) => ({ ...x, shift: shiftFor(x.shift) })));
  }

  private nextSize(): Expr {
    return this.size(variableSize(`size${this.sizes.length}`));
  }

  private counterFor(old: Expr): Expr {
    if (!this.newCounters.has(old)) this.newCounters.set(old, this.counter());
    return this.newCounters.get(old)!;
  }

  private loadFromPages({ binding, dtype, args }: Expr & { kind: "load" }): Expr {
    const [offset, guard] = args.map(this.expr);
    const views = this.views[binding].map(({ place, shift }) => {
      return { place, at: this.add(offset, shift) };
    });
    if (views.length === 1) return this.load(views[0].place, dtype, views[0].at, guard);
    const choices = views.map(({ place, at }) => {
      const isAfterStart = this.call("lessEqual", this.literal(0), at);
      const isBeforeEnd = this.call("less", at, this.literal(this.pageElements));
      const isInside = this.call("and", isAfterStart, isBeforeEnd);
      const allowed = guard ? this.call("and", guard, isInside) : isInside;
      return { isInside, value: this.load(place, dtype, at, allowed) };
    });
    const choose = (others: Expr, { isInside, value }: (typeof choices)[number]): Expr =>
      this.call("select", isInside, value, others);
    return choices.slice(1).reduce(choose, choices[0].value);
  }

  private rewrite(old: Expr): Expr {
    switch (old.kind) {
      case "literal":
        return this.literal(old.value, old.dtype);
      case "size":
        return this.slots[old.slot];
      case "result":
        return this.result(old.slot, old.dtype);
      case "call":
        return this.call(old.fn, ...old.args.map(this.expr));
      case "load":
        return this.loadFromPages(old);
      case "counter":
        return this.add(this.counterFor(old), this.stretches.get(old)?.start ?? this.literal(0));
    }
  }

  private readonly expr = (old: Expr): Expr => {
    if (!this.rewritten.has(old)) this.rewritten.set(old, this.rewrite(old));
    return this.rewritten.get(old)!;
  };

  private readonly loopFor = ({ counter, extent }: Loop): Loop => ({
    counter: this.counterFor(counter),
    extent: this.stretches.get(counter)?.length ?? this.expr(extent),
  });

  /** A piece writes to one page of each binding. */
  private readonly storeFor = ({ binding, offset, value }: Store): Store => ({
    binding: this.views[binding][0].place,
    offset: this.add(this.expr(offset), this.views[binding][0].shift),
    value: this.expr(value),
  });

  private loopsOf(kernel: LoopKernel): LoopKernel {
    const loops = kernel.loops.map(this.loopFor);
    if (!kernel.reduction) return { ...kernel, loops };
    const { range, inner, folds, starts } = kernel.reduction;
    const [start, end] = [range.start, range.end].map(this.expr);
    const startsView = starts === undefined ? undefined : this.layout.views[starts][0];
    const reduction = {
      ...kernel.reduction,
      range: { counter: this.counterFor(range.counter), start, end },
      inner: inner.map(this.loopFor),
      folds: folds.map((fold) => ({ ...fold, value: this.expr(fold.value) })),
      starts: startsView?.shift === undefined ? startsView?.place : undefined,
    };
    return { ...kernel, loops, reduction };
  }

  private productOf(kernel: ProductKernel): ProductKernel {
    const groups = [kernel.batch, kernel.rows, kernel.columns, kernel.depth];
    const [batch, rows, columns, depth] = groups.map((loops) => loops.map(this.loopFor));
    const parts = partsIn(kernel, this.piece);
    if (kernel.parts > 1) batch[0] = { ...batch[0], extent: this.literal(parts) };
    const [left, right] = [kernel.left, kernel.right].map(this.expr);
    return { ...kernel, batch, rows, columns, depth, parts, left, right };
  }

  write(): Divisible {
    const { kernel, piece, layout } = this;
    return {
      ...(kernel.kind === "loop" ? this.loopsOf(kernel) : this.productOf(kernel)),
      stores: kernel.stores.map(this.storeFor),
      bindings: layout.places.map((place) =>
        "scratch" in place
          ? { dtype: place.scratch, written: false }
          : kernel.bindings[place.binding],
      ),
      sizeCount: this.sizes.length,
      key: `${kernel.key} ${shapeOf(kernel, piece, layout)} ${this.pageElements}`,
    };
  }
}

export const kernelOf = (kernel: Divisible, piece: Piece, layout: Layout, pageBytes: number) =>
  new PieceWriter(kernel, piece, layout, pageBytes / 4).write();

/** Copies words from binding 0 to binding 1. Sizes: from, to, count. */
export function copyKernel(): LoopKernel {
  const build = new Expressions();
  const [from, to, extent] = ["from", "to", "count"].map((name) => build.size(variableSize(name)));
  const counter = build.counter();
  const value = build.load(0, "i32", build.add(counter, from));
  return {
    kind: "loop",
    key: "copy a stretch",
    bindings: [false, true].map((written) => ({ dtype: "i32", written })),
    sizeCount: 3,
    loops: [{ counter, extent }],
    stores: [{ binding: 1, offset: build.add(counter, to), value }],
  };
}
