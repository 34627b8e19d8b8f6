import { described } from "../dsl/checks.js";
import { count, eye, where } from "../dsl/functions.js";
import { nodeOf, type Tensor } from "../dsl/tensor.js";
import type { Scalar } from "../dsl/types.js";
import { fail } from "../ir/origin.js";
import { softplus } from "./activations.js";

/** An estimator of mutual information: Jensen-Shannon, InfoNCE, NT-Xent or Donsker-Varadhan. */
export type Estimator = "jsd" | "nce" | "ntXent" | "dv";

/** Low enough to vanish in a softmax, and finite so that derivatives are. */
const MASKED = -1e30;

/**
 * Minus an estimate of mutual information. Item i has the score pᵢ with its partner, and nᵢⱼ with
 * each other item j; the diagonal of `scores` is not read. It is the mean over i of:
 * - jsd: softplus(-pᵢ) + meanⱼ softplus(nᵢⱼ)
 * - nce: log(e^pᵢ + Σⱼ e^nᵢⱼ) - pᵢ
 * - ntXent: log Σⱼ e^nᵢⱼ - pᵢ
 * - dv: log meanₖⱼ e^nₖⱼ - pᵢ
 *
 * For a lone item, which has no negatives, log Σⱼ counts as 0.
 */
export function contrastLoss<N extends string, M extends string>(
  estimator: Estimator,
  positive: Tensor<[N]>,
  scores: Tensor<[NoInfer<N>, M]>,
): Scalar {
  const [{ axes }, [item]] = [
    nodeOf("contrastLoss", scores),
    nodeOf("contrastLoss", positive).axes,
  ];
  if (axes.length !== 2 || axes.some(({ size }) => size.text !== item?.size.text)) {
    fail("contrastLoss", `needs a score for each pair of ${positive}, but got ${scores}`);
  }
  const [p, n] = [positive.reshape([item]), scores.reshape([item, item])];
  const [items, others] = [count(item).maximum(1), count(item).sub(1).maximum(1)];
  const logSum = where(items.greater(1), where(eye(item), MASKED, n).logSumExp(1), 0);
  switch (estimator) {
    case "jsd":
      return softplus(p.neg())
        .add(where(eye(item), 0, softplus(n)).sum(1).div(others))
        .mean();
    case "nce":
      return softplus(logSum.sub(p)).mean();
    case "ntXent":
      return logSum.sub(p).mean();
    case "dv":
      return logSum.logSumExp().sub(items.mul(others).log()).sub(p.mean());
    default:
      return fail("contrastLoss", `${described(estimator)} is none of: jsd, nce, ntXent, dv`);
  }
}
