/** Questions about expressions that decide a schedule. */
import type { Expr } from "../../../compiler/loop-ir.js";

/** Every expression under the roots, operands first. A long chain must not overflow the stack. */
export function operandsFirst(roots: readonly Expr[]): Expr[] {
  const done = new Set<Expr>();
  const stack = roots.toReversed();
  while (stack.length > 0) {
    const waiting = stack[stack.length - 1].args.find((arg) => !done.has(arg));
    if (waiting) stack.push(waiting);
    else done.add(stack.pop()!);
  }
  return [...done];
}

export const dependsOn = (roots: readonly Expr[], counter: Expr): boolean =>
  operandsFirst(roots).includes(counter);

/** How far `expr` moves at each turn of a counter, given how far its operands do; or NaN. */
function strideOf(expr: Expr, strides: readonly number[]): number {
  if (strides.every((stride) => stride === 0)) return 0;
  if (expr.kind !== "call") return NaN;
  if (expr.fn === "add") return strides[0] + strides[1];
  if (expr.fn === "sub") return strides[0] - strides[1];
  return NaN;
}

/** The number of loads that read neighbouring elements at neighbouring values of the counter. */
export function contiguousLoads(roots: readonly Expr[], counter: Expr | undefined): number {
  const strides = new Map<Expr, number>();
  let count = 0;
  for (const expr of operandsFirst(roots)) {
    const ofArgs = expr.args.map((arg) => strides.get(arg)!);
    strides.set(expr, expr === counter ? 1 : strideOf(expr, ofArgs));
    if (expr.kind === "load" && ofArgs[0] === 1) count++;
  }
  return count;
}
