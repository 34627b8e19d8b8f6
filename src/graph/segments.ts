/** Normalising within groups of rows, any of which may be empty. */
import { where } from "../dsl/functions.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Index, Names } from "../dsl/types.js";
import { asOperation } from "../ir/origin.js";

/** x^power where x is positive and else 0, with finite gradients. */
export function powerOrZero<A extends Names>(x: Tensor<A>, power: -1 | -0.5): Tensor<A> {
  const isPositive = x.greater(0);
  const safe = where(isPositive, x, 1);
  return where(isPositive, power === -1 ? safe.pow(-1) : safe.rsqrt(), 0);
}

const LOWEST_SCORE = -1e30;

/**
 * The softmax over the rows that have the same `segment`, as in `softmaxBy(scores, graph.graphOfNode)`.
 * Rows that are `leftOut` get 0, and take no share from the others.
 */
export function softmaxBy<I extends string, R extends Names>(
  scores: Tensor<[I, ...R]>,
  segment: Index<[NoInfer<I>], string>,
  leftOut?: Tensor<[NoInfer<I>], "bool">,
): Tensor<[I, ...R]> {
  type Rows = Tensor<[string]>;
  const except = (value: number, rows: Rows): Rows =>
    leftOut ? where(leftOut as Tensor<[string], "bool">, value, rows) : rows;
  const by: Index<[string], string> = segment;
  return asOperation("softmaxBy", () => {
    // The further axes only ride along, so the types of one column serve.
    const masked = except(LOWEST_SCORE, scores as Tensor as Rows);
    // The result does not depend on the shift, so no gradient needs to flow through the maximum.
    const shift = masked.maxBy(by).stopGradient().gather(by);
    const shares = except(0, masked.sub(shift).exp());
    return shares.mul(powerOrZero(shares.sumBy(by), -1).gather(by)) as Tensor as typeof scores;
  });
}
