/** Stores of vectors, and requests for memory that will soon be needed. */
import { type Access, loadsIn, subexpressions, variablesIn } from "../../../compiler/access.js";
import { strideAlong } from "../../../compiler/access.js";
import type { Expr, Store } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import type { KernelWriter, Point } from "../points.js";
import { advance, min, splat, type Value, valueOf } from "../values.js";

/** Computes all values before the first store, since a store may overwrite an input. */
export function storeAll(out: KernelWriter, stores: readonly Store[], point: Point): void {
  const { lanes, builtIn } = out.machine;
  const remaining = point.place.lanes?.remaining;
  const targets = stores.map(({ binding, offset, value }) => {
    const isScattered = point.place.lanes && !point.isContiguous(offset);
    const index = isScattered ? splat(point.value(offset)) : point.first(offset);
    return [out.buffer(binding), index, out.let(point.stored(value))];
  });
  if (builtIn.includes("scatter")) {
    const count = remaining ? min(remaining, lanes) : valueOf(lanes);
    for (const [to, index, value] of targets) {
      if (!index.isVector && !remaining) out.store(to, index, value);
      else out.effect(index.isVector ? "scatter" : "storeFirst", [to, index, value, count]);
    }
    return;
  }
  const oneLane = ([to, index, value]: Value[], lane: number): void =>
    out.store(to, index.lane(lane), value.lane(lane), index.isVector ? 0 : lane);
  const whole = (): void => {
    for (const [to, index, value] of targets) {
      if (index.isVector) range(lanes).forEach((lane) => oneLane([to, index, value], lane));
      else out.store(to, index, value);
    }
  };
  const partFrom = (lane: number): void => {
    targets.forEach((target) => oneLane(target, lane));
    if (lane < lanes - 2) out.if(remaining!.gt(lane + 1), () => partFrom(lane + 1));
  };
  out.if(remaining?.gt(lanes - 1), whole, () => partFrom(0));
}

/** The place need not exist: a prefetch never faults. */
function prefetch(out: KernelWriter, { binding, offset }: Access, at: Point, shift: number): void {
  const address = advance(out.buffer(binding), at.first(offset));
  out.effect("prefetch", [address], shift, Number(out.kernel.bindings[binding].written));
}

/** Prefetches those accesses that are contiguous and need no load to find. */
export function prefetchDirect(out: KernelWriter, accesses: readonly Access[], at: Point): void {
  for (const access of accesses) {
    const isDirect = at.isContiguous(access.offset) && loadsIn([access.offset]).length === 0;
    if (isDirect) prefetch(out, access, at, 0);
  }
}

/** Steps that cover the latency of memory. */
const DISTANCE = 32;
const CACHE_LINE_ELEMENTS = 16;

/**
 * A segment's row is found through a chain of loads (order, then source, then the row), each of
 * which may miss the cache. Each link is asked for some steps before the next. `position` counts
 * through the sorted order up to `last`, and a step loads `length` elements of a row.
 */
export function lookAhead(
  out: KernelWriter,
  values: readonly Expr[],
  point: Point,
  { position, last, length }: { position: Expr; last: Value; length: number },
): void {
  const moving = (roots: readonly Expr[]): Access[] =>
    subexpressions(roots).flatMap((expr) =>
      expr.kind === "load" && variablesIn(expr).has(position) ? loadsIn([expr])[0] : [],
    );
  const lane = point.place.lanes!.counter;
  const loads = moving(values).filter(({ offset }) => strideAlong(offset, lane) !== "other");
  const links = ({ offset }: Access): number => moving([offset]).length;
  const levels = [...new Set(loads.map(links))].filter((count) => count > 0).sort((a, b) => b - a);
  for (const [k, level] of levels.entries()) {
    const ahead = point.at(position, min(point.first(position).add((k + 1) * DISTANCE), last));
    for (const load of loads.filter((each) => links(each) === level)) {
      const end = point.isContiguous(load.offset) ? length : 1;
      for (let at = 0; at < end; at += CACHE_LINE_ELEMENTS) prefetch(out, load, ahead, at);
    }
  }
}
