/** Expressions whose weights are statistics of the data, found in one step and then kept. */
import { after } from "../../dsl/effects.js";
import { where } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Modules } from "../../dsl/tree.js";
import type { Scalar } from "../../dsl/types.js";
import { state, type Update } from "../../dsl/variable.js";
import type { TrainingStep } from "../training/minimize.js";

/** `updates` set the state in `modules` by the current data, so that `value` suits that data. */
export interface Fitted<Value> {
  readonly value: Value;
  readonly modules: Modules;
  /** Each may read the variables of those before it. */
  readonly updates: readonly Update[];
}

/** A step that makes the updates one after another, and reports `loss` as it is after them. */
export function fittingStep(updates: readonly Update[], loss: Scalar): TrainingStep {
  const made: Update[] = [];
  for (const { variable, next } of updates) made.push({ variable, next: after(made, next) });
  return { loss: after(made, loss), losses: [], updates: made, state: {} };
}

/** 1 / x where x is positive, and else 0. */
export const inverse = <A extends string[]>(x: Tensor<A>): Tensor<A> =>
  where(x.greater(0), where(x.greater(0), x, 1).pow(-1), 0);

/** A spread below this share of a column's mean is rounding. */
const RESOLUTION = 1e-5;

/** Columns of mean 0 and deviation 1 on the data that they are fitted to. A constant one gets 0. */
export function standardized<N extends string, C extends string>(
  rows: Tensor<[N, C]>,
): Fitted<Tensor<[N, C]>> {
  const [, column] = rows.axes;
  const [mean, scale] = [state<[C]>([column], 0), state<[C]>([column], 1)];
  const centred: Tensor<[N, C]> = rows.sub(mean);
  const spread: Tensor<[C]> = centred.square().mean(0).sqrt();
  const isVaried = spread.greater(mean.abs().mul(RESOLUTION));
  return {
    value: centred.mul(scale),
    modules: { mean, scale },
    updates: [mean.becomes(rows.mean(0)), scale.becomes(where(isVaried, inverse(spread), 0))],
  };
}
