import { described } from "../../dsl/checks.js";
import { sub } from "../../dsl/functions.js";
import type { Scalar } from "../../dsl/types.js";
import { parameter } from "../../dsl/variable.js";
import { fail } from "../../ir/origin.js";
import { listed } from "../../ir/quote.js";
import { digamma } from "./digamma.js";
import { softplus } from "../../nn/activations.js";

const EULER_GAMMA = 0.5772156649015329;
/** Keeps the logit of a draw finite. */
const MARGIN = 1e-6;

/** A learned distribution on (0, 1), with density a b xᵃ⁻¹ (1 - xᵃ)ᵇ⁻¹. */
export interface Kumaraswamy {
  readonly a: Scalar;
  readonly b: Scalar;
  /** The value exceeded with chance u. For uniform u it is a draw, differentiable in a and b. */
  exceededWith(u: Scalar): Scalar;
  /** The KL divergence to Beta(s, 1), which is uniform for s = 1. */
  divergence(s: number): Scalar;
}

/** A Kumaraswamy distribution that starts at `[a, b]`. A softplus keeps both positive. */
export function kumaraswamy(start: readonly number[]): Kumaraswamy {
  if (start.length !== 2 || !start.every((value) => value > 0 && value < Infinity)) {
    fail("kumaraswamy", `its start must be two numbers a, b above 0, but is ${listed(start)}`);
  }
  const raw = start.map((value) => parameter([], value + Math.log(-Math.expm1(-value))));
  const [a, b] = raw.map((value) => softplus(value));
  function exceededWith(u: Scalar): Scalar {
    const power = u.log().div(b).expm1().neg();
    return power
      .log()
      .div(a)
      .exp()
      .clamp(MARGIN, 1 - MARGIN);
  }
  function divergence(s: number): Scalar {
    if (!(s > 0))
      fail("kumaraswamy", `the prior Beta(s, 1) needs s above 0, but it is ${described(s)}`);
    const meanLog = sub(-EULER_GAMMA, digamma(b)).sub(b.pow(-1)).div(a);
    return a.sub(s).mul(meanLog).add(a.mul(b).div(s).log()).sub(b.sub(1).div(b));
  }
  const distribution = { raw, a, b, exceededWith, divergence };
  return distribution;
}
