/** Noise that grows in continuous time (Song et al. 2021). */
import { described } from "../../dsl/checks.js";
import { jvp } from "../../dsl/derivatives.js";
import { ones } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Names, Scalar } from "../../dsl/types.js";
import { fail } from "../../ir/origin.js";
import { listed } from "../../ir/quote.js";

export interface Sde {
  /** Data y has become scale · y + deviation · z by the time t, which runs from 0 to 1. */
  at<A extends Names>(t: Tensor<A>): { scale: Tensor<A>; deviation: Tensor<A> };
  /** The deviation of the normal numbers that sampling starts from. */
  readonly prior: number;
}

/**
 * "vp" preserves the variance, with a rate β that rises in a line over `range`. In "ve" the deviation
 * rises geometrically over it. Both run on the clock t^`power`, which leaves their ends as they are.
 */
export function sde(kind: "vp" | "ve", range: readonly number[], power = 1): Sde {
  const [from, to] = range;
  if (kind !== "vp" && kind !== "ve") fail("sde", `${described(kind)} is none of: vp, ve`);
  if (range.length !== 2 || !(from > 0 && to > from)) {
    fail(
      "sde",
      `the range of the noise must be two rising numbers above 0, but is ${listed(range)}`,
    );
  }
  function at<A extends Names>(time: Tensor<A>) {
    const t = time.pow(power);
    const growth = t.mul(Math.log(to / from)).exp();
    if (kind === "ve") return { scale: ones<A>(t.axes), deviation: growth.mul(from) };
    const meanRate = t.mul((to - from) / 2).add(from);
    const logKept = meanRate.mul(t).neg();
    return { scale: logKept.div(2).exp(), deviation: logKept.expm1().neg().sqrt() };
  }
  return { at, prior: kind === "ve" ? to : 1 };
}

/** The terms of dy = f y dt + g dW, which follow from how the scale and the deviation change. */
export function termsOf(process: Sde, t: Scalar): { f: Scalar; gSquared: Scalar } {
  const [{ scale, deviation }, slope] = jvp((time) => process.at(time), t, ones([]));
  const f = slope.scale.div(scale);
  return { f, gSquared: slope.deviation.sub(f.mul(deviation)).mul(deviation).mul(2) };
}
