/** A composition, so that it has every derivative on every back end. */
import { addAll } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Names } from "../../dsl/types.js";
import { range } from "../../ir/axis.js";
import { asOperation } from "../../ir/origin.js";

const SHIFT = 6;
/** B₂ₖ / 2k, from the Bernoulli numbers. From 6 on, the first term left out is below 1e-11. */
const SERIES = [1 / 12, -1 / 120, 1 / 252, -1 / 240, 1 / 132];

/** ψ(x), the derivative of log Γ(x), for x > 0. */
export function digamma<A extends Names>(x: Tensor<A>): Tensor<A> {
  return asOperation("digamma", () => {
    // ψ(z) ≈ log z - 1/2z - Σ B₂ₖ / (2k z²ᵏ) for large z, and ψ(x) = ψ(x + 1) - 1/x.
    const z = x.add(SHIFT);
    const inverse = z.pow(-1);
    const terms: Tensor<A>[] = [
      ...SERIES.map((weight, k) => inverse.pow(2 * k + 2).mul(weight)),
      inverse.mul(0.5),
      ...range(SHIFT).map((k) => x.add(k).pow(-1)),
    ];
    return z.log().sub(addAll(terms));
  });
}
