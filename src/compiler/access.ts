/** How the expressions of a kernel depend on its loop counters, for choosing a schedule. */
import type { Expr } from "./loop-ir.js";

const variableSets = new WeakMap<Expr, ReadonlySet<Expr>>();

/** The counters and results that an expression depends on. */
export function variablesIn(expr: Expr): ReadonlySet<Expr> {
  let found = variableSets.get(expr);
  if (!found) {
    const isVariable = expr.kind === "counter" || expr.kind === "result";
    found = new Set(isVariable ? [expr] : expr.args.flatMap((arg) => [...variablesIn(arg)]));
    variableSets.set(expr, found);
  }
  return found;
}

/** Whether an offset stays put, moves to the next element, or jumps when a counter goes up by 1. */
export function strideAlong(offset: Expr, counter: Expr): "none" | "unit" | "other" {
  if (!variablesIn(offset).has(counter)) return "none";
  if (offset === counter) return "unit";
  if (offset.kind !== "call" || offset.fn !== "add") return "other";
  const strides = offset.args.map((arg) => strideAlong(arg, counter));
  return strides.includes("none") && strides.includes("unit") ? "unit" : "other";
}

/** Every distinct expression in and below `roots`. */
export function subexpressions(roots: readonly Expr[]): Expr[] {
  const found = new Set(roots);
  for (const expr of found) for (const arg of expr.args) found.add(arg);
  return [...found];
}

/** A place in memory that a kernel reads or writes. */
export interface Access {
  readonly binding: number;
  readonly offset: Expr;
}

export const loadsIn = (values: readonly Expr[]): Access[] =>
  subexpressions(values)
    .filter((expr) => expr.kind === "load")
    .map(({ binding, args: [offset] }) => ({ binding, offset }));

/** The higher, the better the loads of `values` suit vectors that run along `counter`. */
export function contiguity(values: readonly Expr[], counter: Expr): number {
  const scores = { none: 0, unit: 1, other: -4 };
  return loadsIn(values).reduce((sum, { offset }) => sum + scores[strideAlong(offset, counter)], 0);
}
