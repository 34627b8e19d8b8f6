/** Counts that depend on a launch's sizes, as plain data that can be stored or printed. */
import type { Expr, Loop } from "../../../compiler/loop-ir.js";

export type Formula =
  | number
  | { readonly kind: "size"; readonly slot: number }
  | { readonly kind: "sum"; readonly addends: readonly Formula[] }
  | { readonly kind: "product"; readonly factors: readonly Formula[] }
  | { readonly kind: "ceilDiv"; readonly of: Formula; readonly by: number };

export const sizeSlot = (slot: number): Formula => ({ kind: "size", slot });

export function productOf(...factors: readonly Formula[]): Formula {
  const constant = factors.filter((f) => typeof f === "number").reduce((a, b) => a * b, 1);
  const unknown = factors.filter((f) => typeof f !== "number");
  if (unknown.length === 0) return constant;
  const all = constant === 1 ? unknown : [...unknown, constant];
  return all.length === 1 ? all[0] : { kind: "product", factors: all };
}

export function ceilDiv(of: Formula, by: number): Formula {
  if (typeof of === "number") return Math.ceil(of / by);
  return by === 1 ? of : { kind: "ceilDiv", of, by };
}

export function extentOf(extent: Expr): Formula {
  if (extent.kind === "literal") return extent.value;
  if (extent.kind === "size") return sizeSlot(extent.slot);
  throw new Error(`A loop's extent must be a literal or a size, not a ${extent.kind}.`);
}

export const pointCount = (loops: readonly Loop[]): Formula =>
  productOf(...loops.map((loop) => extentOf(loop.extent)));

/** For choosing a schedule: a count that is bound only at run time is taken to be large. */
export const assumedCount = (count: Formula): number =>
  typeof count === "number" ? count : Infinity;

export function evaluateFormula(formula: Formula, sizes: readonly number[]): number {
  if (typeof formula === "number") return formula;
  switch (formula.kind) {
    case "size":
      return sizes[formula.slot];
    case "sum":
      return formula.addends.reduce<number>((all, f) => all + evaluateFormula(f, sizes), 0);
    case "product":
      return formula.factors.reduce<number>((all, f) => all * evaluateFormula(f, sizes), 1);
    case "ceilDiv":
      return Math.ceil(evaluateFormula(formula.of, sizes) / formula.by);
  }
}
