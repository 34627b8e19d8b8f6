/** Bounds on the integer expressions of a kernel, from bounds on its counters. */
import type { Expr } from "../../compiler/loop-ir.js";
import type { ScalarFunction } from "../../ir/scalar-functions.js";

export type Interval = readonly [first: number, last: number];

/** The values that each counter takes. */
export type Box = ReadonlyMap<Expr, Interval>;

const UNKNOWN: Interval = [-(2 ** 31), 2 ** 31 - 1];

/** For a function that is monotonic in each argument while the other stays fixed. */
function atCorners(a: Interval, b: Interval, fn: (x: number, y: number) => number): Interval {
  const corners = [fn(a[0], b[0]), fn(a[0], b[1]), fn(a[1], b[0]), fn(a[1], b[1])];
  return [Math.min(...corners), Math.max(...corners)];
}

const quotient = (x: number, y: number): number => Math.trunc(x / y);

function remainder(a: Interval, b: Interval): Interval {
  if (a[0] < 0 || b[0] <= 0) return UNKNOWN;
  const staysInOneTurn = b[0] === b[1] && quotient(a[0], b[0]) === quotient(a[1], b[0]);
  return staysInOneTurn ? [a[0] % b[0], a[1] % b[0]] : [0, b[1] - 1];
}

const rules: Partial<Record<ScalarFunction, (...args: Interval[]) => Interval>> = {
  add: (a, b) => [a[0] + b[0], a[1] + b[1]],
  sub: (a, b) => [a[0] - b[1], a[1] - b[0]],
  mul: (a, b) => atCorners(a, b, (x, y) => x * y),
  min: (a, b) => atCorners(a, b, Math.min),
  max: (a, b) => atCorners(a, b, Math.max),
  quotient: (a, b) => (b[0] > 0 ? atCorners(a, b, quotient) : UNKNOWN),
  remainder,
  select: (_, a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])],
};

/** What an expression can be inside `box`. One that rests on data can be anything. */
export function intervalsIn(box: Box, sizes: readonly number[]): (expr: Expr) => Interval {
  const known = new Map(box);
  function compute(expr: Expr): Interval {
    if (expr.dtype !== "i32") return UNKNOWN;
    if (expr.kind === "literal") return [expr.value, expr.value];
    if (expr.kind === "size") return [sizes[expr.slot], sizes[expr.slot]];
    const rule = expr.kind === "call" ? rules[expr.fn] : undefined;
    const interval = rule?.(...expr.args.map(intervalOf)) ?? UNKNOWN;
    const mayWrap = interval[0] < UNKNOWN[0] || interval[1] > UNKNOWN[1];
    return mayWrap ? UNKNOWN : interval;
  }
  function intervalOf(expr: Expr): Interval {
    let interval = known.get(expr);
    if (!interval) known.set(expr, (interval = compute(expr)));
    return interval;
  }
  return intervalOf;
}
