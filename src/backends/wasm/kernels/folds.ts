/** The folds of a loop kernel, at one point or along a run of points. */
import { subexpressions } from "../../../compiler/access.js";
import type { Fold, Loop, Store } from "../../../compiler/loop-ir.js";
import { range as upTo } from "../../../ir/axis.js";
import { combinerOf, identityOf, isMultipleOf, type Reduction } from "../../vector-schedule.js";
import { multiplyAdd, select, shuffle } from "../assembler/instructions.js";
import { constant, LANES, type Value } from "../assembler/value.js";
import { formulas } from "./functions.js";
import { type KernelWriter, scalarType, vectorType } from "./kernel-writer.js";

const combine = (fold: Fold, a: Value, b: Value): Value =>
  formulas[combinerOf(fold)]([a, b], fold.value.dtype);

/** A sum after it has taken in one vector of the fold's values. */
function accumulated(out: KernelWriter, fold: Fold, sum: Value, copy = 0): Value {
  const { reducer, value } = fold;
  const isProduct = value.kind === "call" && value.fn === "mul" && value.dtype === "f32";
  if (reducer !== "sum" || !isProduct) return combine(fold, sum, out.vector(value, copy));
  const [a, b] = value.args.map((arg) => out.vector(arg, copy));
  return multiplyAdd(a, b, sum);
}

const startSum = (out: KernelWriter, fold: Fold, typeOf = vectorType): Value =>
  out.let(fold.reducer, constant(typeOf(fold.value.dtype), identityOf(fold)));

interface Span {
  readonly loop: Loop;
  readonly start: Value;
}

function spansOf(out: KernelWriter, { range, inner }: Reduction): Span[] {
  const whole = { counter: range.counter, extent: range.end };
  const start = out.scalar(range.start);
  return [{ loop: whole, start }, ...inner.map((loop) => ({ loop, start: start.like(0) }))];
}

function stepThrough(out: KernelWriter, spans: readonly Span[], write: () => void): void {
  if (spans.length === 0) return write();
  const [{ loop, start }, ...inner] = spans;
  out.for("k", [start, out.scalar(loop.extent)], (k) => {
    out.define(loop.counter, k);
    stepThrough(out, inner, write);
  });
}

/** Only the last vector needs a mask, so it has a body of its own. */
function stepByVectors(out: KernelWriter, { loop, start }: Span, write: () => void): void {
  const { counter } = loop;
  const [k, end] = [out.let("k", start), out.scalar(loop.extent)];
  out.while(k.add(LANES).le(end), () => {
    out.withLanes({ counter }, k, write);
    out.set(k, k.add(LANES));
  });
  if (start.constant === 0 && isMultipleOf(loop, LANES)) return;
  out.if(k.lt(end), () => out.withLanes({ counter, remaining: end.sub(k) }, k, write));
}

/** The result of each fold at the current point, one element at a time. */
export function foldScalars(out: KernelWriter, reduction: Reduction): Value[] {
  const { folds } = reduction;
  const sums = folds.map((fold) => startSum(out, fold, scalarType));
  stepThrough(out, spansOf(out, reduction), () =>
    folds.forEach((fold, k) => out.set(sums[k], combine(fold, sums[k], out.scalar(fold.value)))),
  );
  return sums;
}

/** The result of each fold at the current point, with vectors along the innermost folded axis. */
export function foldVectors(out: KernelWriter, reduction: Reduction): Value[] {
  const { folds } = reduction;
  const sums = folds.map((fold) => startSum(out, fold));
  const spans = spansOf(out, reduction);
  const accumulate = (fold: Fold, k: number): void => {
    const [next, mask] = [accumulated(out, fold, sums[k]), out.activeLanes()];
    out.set(sums[k], mask ? select(mask, next, sums[k]) : next);
  };
  stepThrough(out, spans.slice(0, -1), () =>
    stepByVectors(out, spans.at(-1)!, () => folds.forEach(accumulate)),
  );
  return folds.map((fold, k) => {
    const pairs = combine(fold, sums[k], shuffle(sums[k], sums[k], [2, 3, 0, 1]));
    return combine(fold, pairs, shuffle(pairs, pairs, [1, 0, 3, 2])).lane(0);
  });
}

/** For each fold, its results at the `copies` vectors of points from the lane counter on. */
export function foldRun(out: KernelWriter, reduction: Reduction, copies: number): Value[][] {
  const { folds } = reduction;
  const sums = folds.map((fold) => upTo(copies).map(() => startSum(out, fold)));
  stepThrough(out, spansOf(out, reduction), () => {
    for (const copy of upTo(copies)) {
      for (const [k, fold] of folds.entries()) {
        out.set(sums[k][copy], accumulated(out, fold, sums[k][copy], copy));
      }
    }
  });
  return sums;
}

/** Makes the folds' results available to the stores. A fold over nothing gives 0. */
export function defineResults(
  out: KernelWriter,
  { range, inner, folds }: Reduction,
  stores: readonly Store[],
  values: readonly Value[],
): void {
  const steps = out.scalar(range.end).sub(out.scalar(range.start)).mul(out.points(inner));
  for (const expr of subexpressions(stores.map((store) => store.value))) {
    if (expr.kind !== "result") continue;
    const value = values[expr.slot];
    const hasSteps = (value.isVector ? steps.splat() : steps).ne(0);
    out.define(expr, folds[expr.slot].reducer === "sum" ? value : select(hasSteps, value, 0));
  }
}
