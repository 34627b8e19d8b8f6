import { type Axis, elementCount } from "../../ir/axis.js";
import { type DType, type ScalarFunction, signatures } from "../../ir/scalar-functions.js";
import { fixedSize, fixedValue, type Size } from "../../ir/size.js";
import type { Expr, Loop } from "../loop-ir.js";

const isLiteral = (expr: Expr, value: number): boolean =>
  expr.kind === "literal" && expr.value === value;

/** Builds and interns the scalar expressions of one kernel. */
export class Expressions {
  readonly sizes: Size[] = [];
  private readonly byKey = new Map<string, Expr>();
  private readonly ids = new Map<Expr, number>();
  private counters = 0;

  idOf(expr: Expr): number {
    return this.ids.get(expr)!;
  }

  /** Equal for two kernels whose expressions are equal and were built in the same order. */
  get signature(): string {
    return [...this.byKey.keys()].join(";");
  }

  /** `detail` is the one field that tells apart expressions of a kind. */
  private make(detail: number | string, expr: Expr): Expr {
    let key = `${expr.kind} ${detail} ${expr.dtype}`;
    for (const arg of expr.args) key += ` ${this.idOf(arg)}`;
    const known = this.byKey.get(key);
    if (known) return known;
    this.byKey.set(key, expr);
    this.ids.set(expr, this.ids.size);
    return expr;
  }

  literal(value: number, dtype: DType = "i32"): Expr {
    return this.make(Object.is(value, -0) ? "-0" : value, {
      kind: "literal",
      value,
      dtype,
      args: [],
    });
  }

  size(size: Size): Expr {
    const value = fixedValue(size);
    if (value !== undefined) return this.literal(value);
    const known = this.sizes.findIndex(({ text }) => text === size.text);
    return this.slot(known >= 0 ? known : this.sizes.push(size) - 1);
  }

  /** A number that the launch passes, so that kernels which differ only in it are built once. */
  argument(value: number): Expr {
    return this.slot(this.sizes.push(fixedSize(value)) - 1);
  }

  private slot(slot: number): Expr {
    return this.make(slot, { kind: "size", slot, dtype: "i32", args: [] });
  }

  counter(): Expr {
    const id = this.counters++;
    return this.make(id, { kind: "counter", id, dtype: "i32", args: [] });
  }

  loop(axis: Axis): Loop {
    return { counter: this.counter(), extent: this.size(axis.size) };
  }

  result(slot: number, dtype: DType): Expr {
    return this.make(slot, { kind: "result", slot, dtype, args: [] });
  }

  load(binding: number, dtype: DType, offset: Expr, guard?: Expr): Expr {
    return this.make(binding, {
      kind: "load",
      binding,
      dtype,
      args: guard ? [offset, guard] : [offset],
    });
  }

  call(fn: ScalarFunction, ...args: Expr[]): Expr {
    const { output } = signatures[fn];
    const dtype = output === "T" ? args[args.length - 1].dtype : output;
    return this.make(fn, { kind: "call", fn, dtype, args });
  }

  add(a: Expr, b: Expr): Expr {
    return isLiteral(a, 0) ? b : isLiteral(b, 0) ? a : this.call("add", a, b);
  }

  mul(a: Expr, b: Expr): Expr {
    if (isLiteral(a, 0) || isLiteral(b, 1)) return a;
    return isLiteral(b, 0) || isLiteral(a, 1) ? b : this.call("mul", a, b);
  }

  /** The row-major position of an element. */
  offset(coordinates: readonly Expr[], axes: readonly Axis[]): Expr {
    let offset = this.literal(0);
    for (const [k, coordinate] of coordinates.entries()) {
      offset = this.add(offset, this.mul(coordinate, this.size(elementCount(axes.slice(k + 1)))));
    }
    return offset;
  }

  /** The coordinates of the element at a row-major position. */
  coordinates(offset: Expr, axes: readonly Axis[]): Expr[] {
    if (axes.length <= 1) return axes.map(() => offset);
    const last = this.size(axes[axes.length - 1].size);
    const higher = this.coordinates(this.call("quotient", offset, last), axes.slice(0, -1));
    return [...higher, this.call("remainder", offset, last)];
  }
}
