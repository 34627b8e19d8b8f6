import { where } from "../../dsl/functions.js";
import type { Key } from "../../dsl/random.js";
import { softmax } from "../../dsl/rows.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Names } from "../../dsl/types.js";

/** Each try succeeds 95 times in 100 or more, so under 7 draws in a million keep a fallback. */
const TRIES = 4;

/** The logarithm of a Gamma draw for a shape of 1 or more (Marsaglia and Tsang 2000). */
function logGamma<A extends Names>(shape: Tensor<A>, key: Key): Tensor<A> {
  const d = shape.sub(1 / 3);
  return key.split(TRIES).reduce((fallback, attempt) => {
    const [x, u] = [attempt.fold(0).normal<A>(d.axes), attempt.fold(1).uniform<A>(d.axes)];
    const v = x.mul(d.mul(9).rsqrt()).add(1).maximum(1e-10).pow(3);
    const bound = x
      .square()
      .div(2)
      .add(d.mul(v.log().sub(v).add(1)));
    return where(u.log().less(bound), d.mul(v).log(), fallback);
  }, d.log());
}

/**
 * Draws each row from the Dirichlet distribution with that row's concentrations, with no gradient.
 * A concentration of 0 gets the share 0. Each row needs one that is above 0.
 */
export function dirichlet<R extends Names, F extends string>(alpha: Tensor<[...R, F]>, key: Key) {
  // Gamma(α) = Gamma(α + 1) u^(1/α). In logarithms this cannot underflow for a small α.
  const shrink = key.fold(0).uniform<[...R, F]>(alpha.axes).log().div(alpha.maximum(1e-30));
  return softmax<R, F>(logGamma(alpha.add(1), key.fold(1)).add(shrink)).stopGradient();
}
