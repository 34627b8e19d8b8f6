/**
 * Running results of folds and products. A sum of n terms in f32 can be off by n roundings, so a
 * long one moves its bulk aside after each stretch of terms, and goes on with what rounding left
 * behind. Where that happens depends on the positions alone, and never on the threads.
 */
import type { Expr, Fold, LoopKernel } from "../../compiler/loop-ir.js";
import { isFinite } from "./math.js";
import { type KernelWriter, type Point, stretchFrom } from "./points.js";
import { allOf, apply, constant, read, select } from "./values.js";
import { type Type, type Value, valueOf, vector } from "./values.js";
import type { Bounds, Writer } from "./writer.js";

export type Reduction = NonNullable<LoopKernel["reduction"]>;

/** Terms in a stretch. A sum of equal terms, which is the worst kind, then keeps five digits. */
export const STRETCH = 1024;

export const combine = ({ reducer }: Fold, a: Value, b: Value): Value =>
  apply(reducer === "sum" ? "add" : reducer, a, b);

export function startFold(out: Writer, { reducer }: Fold, type: Type): Value {
  const [least, most] = type.dtype === "f32" ? [-Infinity, Infinity] : [-(2 ** 31), 2 ** 31 - 1];
  return out.variable(reducer, constant(type, { sum: 0, max: least, min: most }[reducer]));
}

export const mayDrift = ({ reducer, value }: Fold): boolean =>
  reducer === "sum" && value.dtype === "f32";

/** Where the bulk of some sums waits: `carry` moves it there, and `settle` adds it back. */
export interface Carrier {
  carry(): void;
  settle(): void;
}

/**
 * Dekker's exact sum: the new bulk, and the rest. Clearing a bit hides the sum from compilers that
 * would cancel the rest to 0. Should one still do that, sums are as good as any in two levels.
 */
function carried(out: Writer, bulk: Value, sum: Value): [bulk: Value, rest: Value] {
  const total = out.let(bulk.add(sum).as("i32").and(~1).as("f32"));
  return [total, select(isFinite(total), sum.sub(total.sub(bulk)), 0)];
}

/** With more sums than this, the code that keeps their rests would double the time to compile. */
const MOST_RESTS = 16;

/** Gives nothing if the loops are known to be short. */
export function carryInRegisters(out: Writer, sums: Value[], spans: Span[]): Carrier | undefined {
  if (sums.length === 0 || !mayBeLong(spans)) return undefined;
  const bulks = sums.map((sum) => out.variable("bulk", constant(sum, 0)));
  const carry = (sum: Value, k: number): void => {
    const [bulk, rest] =
      sums.length > MOST_RESTS ? [out.let(bulks[k].add(sum)), 0] : carried(out, bulks[k], sum);
    out.set(sum, rest);
    out.set(bulks[k], bulk);
  };
  return {
    carry: () => sums.forEach(carry),
    settle: () => sums.forEach((sum, k) => out.set(sum, sum.add(bulks[k]))),
  };
}

/** For vectors of sums in memory, which `each` visits. Until it carries, it costs one flag. */
export function carryInMemory(
  out: Writer,
  [sums, bulks]: readonly Value[],
  each: (visit: (index: Value) => void) => void,
): Carrier {
  const hasBulk = out.variable("hasBulk", valueOf(0, "bool"));
  const carry = (index: Value): void => {
    const before = out.let(select(hasBulk, read(bulks, index, vector), 0));
    const [bulk, rest] = carried(out, before, read(sums, index, vector));
    out.store(bulks, index, bulk);
    out.store(sums, index, rest);
  };
  const settle = (index: Value): void =>
    out.store(sums, index, read(sums, index, vector).add(read(bulks, index, vector)));
  return {
    carry() {
      each(carry);
      out.set(hasBulk, 1);
    },
    settle: () => out.if(hasBulk, () => each(settle)),
  };
}

/** A loop of a fold. Each turn of the innermost one adds `terms` to each sum, or else one. */
export interface Span extends Bounds {
  readonly step: number;
  readonly terms?: number;
}

export const mayBeLong = (spans: readonly Span[]): boolean =>
  spans.reduce(
    (n, { end, step, terms = 1 }) => (n * terms * (end.constant ?? Infinity)) / step,
    1,
  ) > STRETCH;

/** Opens nested loops but for the innermost, which `sweep` writes for one stretch at a time. */
export function inStretches(
  out: Writer,
  spans: readonly Span[],
  carry: (() => void) | undefined,
  sweep: (outer: Value[], stretch: Bounds) => void,
): void {
  const last = spans.at(-1)!;
  const length = (STRETCH * last.step) / (last.terms ?? 1);
  const swept = carry && spans.length > 1 ? out.variable("swept", 0) : undefined;
  const sweepAndCarry = (outer: Value[], { start, end }: Bounds): void => {
    sweep(outer, { start, end });
    if (!swept) return carry && out.if(end.lt(last.end), carry);
    out.set(swept, swept.add(end.sub(start)));
    out.if(swept.gt(length - 1), () => {
      carry!();
      out.set(swept, 0);
    });
  };
  const open = (outer: Value[]): void => {
    const { start, end, step } = spans[outer.length];
    if (outer.length < spans.length - 1) {
      out.for("k", [start, end, step], (k) => open([...outer, k]));
    } else if (carry && mayBeLong([last])) {
      const next = out.variable("next", start);
      out.while(next.lt(end), () => {
        const stretch = stretchFrom(out.let(next), length, end);
        sweepAndCarry(outer, stretch);
        out.set(next, stretch.end);
      });
    } else sweepAndCarry(outer, last);
  };
  open([]);
}

/** The loops of a reduction at a point, with their counters. */
export function spansOf(out: KernelWriter, { range, inner }: Reduction, point: Point) {
  const [start, end] = [range.start, range.end].map((bound) => point.first(bound));
  const others = inner.map((loop) => ({ ...loop, start: valueOf(0), end: out.extent(loop) }));
  const loops = [{ counter: range.counter, start, end }, ...others];
  return loops.map((loop): Span & { counter: Expr } => ({ ...loop, step: 1 }));
}

export const atCounters = (point: Point, spans: readonly { counter: Expr }[], values: Value[]) =>
  values.reduce((inner, value, k) => inner.at(spans[k].counter, value), point);

/** The point with the results of its folds. A fold over nothing gives 0. */
export function withResults(
  out: KernelWriter,
  reduction: Reduction,
  point: Point,
  totals: readonly Value[],
): Point {
  const hasTurns = allOf(...spansOf(out, reduction, point).map(({ start, end }) => start.lt(end)))!;
  const results = reduction.folds.map(({ reducer }, k) =>
    out.let(reducer === "sum" ? totals[k] : select(hasTurns, totals[k], 0)),
  );
  return point.with({ results });
}
