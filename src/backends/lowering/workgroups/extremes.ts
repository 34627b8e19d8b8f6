/**
 * The largest or smallest of some floats, found among integers of the same order. A fold of floats
 * would start from an infinity, with which WGSL lets a driver compute anything.
 */
import type { Expr, Fold } from "../../../compiler/loop-ir.js";
import { INFINITY_BITS, MAGNITUDE, SIGN_BIT } from "../math.js";
import type { Point } from "../points.js";
import { apply, select, type Value, valueOf } from "../values.js";

export const foldsKeys = ({ reducer, value }: Fold): boolean =>
  reducer !== "sum" && value.dtype === "f32";

/** Reverses the order of the negative numbers, so it is its own inverse. */
const flipped = (bits: Value): Value =>
  apply("xor", bits, apply("shiftRight", bits, 31).and(MAGNITUDE));

export const fromKey = (key: Value): Value => flipped(key).as("f32");

const isInfinite = (x: Expr): x is Expr & { kind: "literal" } =>
  x.kind === "literal" && Math.abs(x.value) === Infinity;

/** NaN beats everything. An infinity that only masks other values never becomes a float. */
export function keyAt(point: Point, value: Expr, reducer: Fold["reducer"]): Value {
  if (value.kind === "call" && value.fn === "select" && value.args.some(isInfinite)) {
    const [test, yes, no] = value.args;
    return select(point.value(test), keyAt(point, yes, reducer), keyAt(point, no, reducer));
  }
  if (isInfinite(value)) return valueOf(value.value > 0 ? INFINITY_BITS : ~INFINITY_BITS);
  const bits = point.value(value).as("i32");
  const best = reducer === "max" ? MAGNITUDE : SIGN_BIT;
  return select(bits.and(MAGNITUDE).gt(INFINITY_BITS), best, flipped(bits));
}
