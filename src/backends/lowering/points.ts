/** The expressions of the loop IR as values, at given points of a kernel's loops. */
import { strideAlong } from "../../compiler/access.js";
import type { Expr, Kernel, Loop } from "../../compiler/loop-ir.js";
import type { DType } from "../../ir/scalar-functions.js";
import { laneNumbers } from "./expand.js";
import type { Machine } from "./operations.js";
import { allOf, apply, constant, make, min, pointer, remainder, scalar } from "./values.js";
import { splat, type Value, valueOf, vector } from "./values.js";
import { type Bounds, Writer } from "./writer.js";

export const storedType = (dtype: DType): DType => (dtype === "bool" ? "i32" : dtype);

/** Writes a routine whose first parameter is the launch of a kernel. */
export class KernelWriter<K extends Kernel = Kernel, M extends Machine = Machine> extends Writer {
  readonly launch = this.parameter("call", { dtype: "i32", shape: "launch" });
  /** The point at which no counter has a value yet. */
  readonly origin: Point = new Point(this, NOWHERE);

  constructor(
    name: string,
    readonly kernel: K,
    readonly machine: M,
  ) {
    super(name);
  }

  buffer(binding: number): Value {
    const dtype = storedType(this.kernel.bindings[binding].dtype);
    return make("buffer", pointer(dtype), [this.launch], [binding]);
  }

  /** The immediates are its place among the sizes, and among all the words of the launch. */
  size(slot: number): Value {
    return make("size", scalar("i32"), [this.launch], [slot, this.kernel.bindings.length + slot]);
  }

  extent(loop: Loop): Value {
    return this.origin.value(loop.extent);
  }

  /** The number of points in a group of loops. */
  count(loops: readonly Loop[]): Value {
    return loops.reduce((count, loop) => count.mul(this.extent(loop)), valueOf(1));
  }
}

/** Up to `length` positions from `start` on, but none from `limit` on. No sum here overflows. */
export function stretchFrom(start: Value, length: Value | number, limit: Value): Bounds {
  return { start, end: start.add(min(length, limit.sub(start))) };
}

/** A counter that stands for a vector of positions, the first of them `shift` past its value. */
export interface Lanes {
  readonly counter: Expr;
  readonly shift: number;
  /** How many elements remain from the counter's value on; absent if every vector is full. */
  readonly remaining?: Value;
}

interface Place {
  readonly counters: ReadonlyMap<Expr, Value>;
  readonly results?: readonly Value[];
  readonly lanes?: Lanes;
  /** False at a point that only fills up a tile. Its counters are valid, but it stores nothing. */
  readonly inside?: Value;
  /** Each may move a load of floats to a place that is quicker to read, where the value is not used. */
  readonly shortcuts?: readonly ((offset: Expr, index: Value) => Value | undefined)[];
}

/** It has every field, so that all places have one layout, which is quick to copy. */
const NOWHERE: Place = {
  counters: new Map(),
  results: undefined,
  lanes: undefined,
  inside: undefined,
  shortcuts: undefined,
};

export class Point {
  private readonly known = new Map<Expr, Value>();
  private firstLane?: Point;

  constructor(
    private readonly out: KernelWriter,
    readonly place: Place,
  ) {}

  with(changes: Partial<Place>): Point {
    return new Point(this.out, { ...this.place, ...changes });
  }

  at(counter: Expr, value: Value): Point {
    return this.with({ counters: new Map(this.place.counters).set(counter, value) });
  }

  /** Gives the counters of `loops` the values of a row-major position. */
  atFlat(loops: readonly Loop[], flat: Value): Point {
    const last = loops.at(-1);
    if (!last || loops.length === 1) return last ? this.at(last.counter, flat) : this;
    const extent = this.out.extent(last);
    const point = this.at(last.counter, remainder(flat, extent));
    return point.atFlat(loops.slice(0, -1), flat.div(extent));
  }

  along(counter: Expr, first: Value, remaining?: Value, shift = 0): Point {
    return this.at(counter, first).with({ lanes: { counter, remaining, shift } });
  }

  join({ place }: Point): Point {
    const counters = new Map([...this.place.counters, ...place.counters]);
    const shortcuts = place.shortcuts?.concat(this.place.shortcuts ?? []) ?? this.place.shortcuts;
    return this.with({ counters, inside: allOf(this.place.inside, place.inside), shortcuts });
  }

  /** The mask of lanes that lie inside the loop, unless all do. */
  get activeLanes(): Value | undefined {
    const { remaining, shift = 0 } = this.place.lanes ?? {};
    return remaining?.gt(laneNumbers(shift));
  }

  isContiguous(offset: Expr): boolean {
    return !!this.place.lanes && strideAlong(offset, this.place.lanes.counter) === "unit";
  }

  /** The value at the lane counter's own position. */
  first(expr: Expr): Value {
    this.firstLane ??= this.place.lanes ? this.with({ lanes: undefined }) : this;
    return this.firstLane.value(expr);
  }

  /** A vector if the value differs between lanes, and else a scalar. */
  value(expr: Expr): Value {
    let value = this.known.get(expr);
    if (!value) this.known.set(expr, (value = this.compute(expr)));
    return value;
  }

  /** The value as memory holds it. */
  stored(expr: Expr): Value {
    const value = this.place.lanes ? splat(this.value(expr)) : this.value(expr);
    return expr.dtype === "bool" ? apply("toI32", value) : value;
  }

  private compute(expr: Expr): Value {
    const { counters, results, lanes } = this.place;
    switch (expr.kind) {
      case "literal":
        return valueOf(expr.value, expr.dtype);
      case "size":
        return this.out.size(expr.slot);
      case "result":
        return results![expr.slot];
      case "call":
        return apply(expr.fn, ...Array.from(expr.args, (arg) => this.value(arg)));
      case "load":
        return expr.dtype === "bool" ? apply("notEqual", this.load(expr), 0) : this.load(expr);
      case "counter":
        if (expr !== lanes?.counter) return counters.get(expr)!;
        return laneNumbers(lanes.shift).add(counters.get(expr)!);
    }
  }

  /** A contiguous load may run past the end of a tensor: every buffer has spare bytes behind it. */
  private load({ binding, args: [offset, guard] }: Expr & { kind: "load" }): Value {
    const from = this.out.buffer(binding);
    const allowed = guard && this.value(guard);
    const isContiguous = this.isContiguous(offset);
    let index = isContiguous ? this.first(offset) : this.value(offset);
    if (this.place.shortcuts && from.dtype === "f32" && !guard) {
      for (const shortcut of this.place.shortcuts) index = shortcut(offset, index) ?? index;
    }
    const shift = isContiguous ? this.place.lanes!.shift : 0;
    if (!index.isVector && !allowed?.isVector) {
      const type = (isContiguous ? vector : scalar)(from.dtype);
      return make("load", type, [from, index, ...(allowed ? [allowed] : [])], [shift]);
    }
    const mask = splat(allOf(this.activeLanes, allowed) ?? constant(scalar("bool"), 1));
    if (!isContiguous) return make("gather", vector(from.dtype), [from, splat(index), mask]);
    return make("loadWhere", vector(from.dtype), [from, index.add(shift), mask]);
  }
}
