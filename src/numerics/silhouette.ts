import { eye, oneHot, where } from "../dsl/functions.js";
import { dot, perColumn, perRow } from "../dsl/rows.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Index } from "../dsl/types.js";

const FAR = 1e30;

/**
 * How well each row sits in its cluster, from -1 to 1 (Rousseeuw 1987): (b - a) / max(a, b), with a
 * its mean distance to the rest of its cluster and b the least mean distance to another. It is 0
 * for a row that is alone, and if there is one cluster only. No gradient flows through it.
 */
export function silhouette<N extends string, F extends string, K extends string>(
  points: Tensor<[N, F]>,
  cluster: Index<[NoInfer<N>], K>,
): Tensor<[N]> {
  // Centring keeps the expanded squares from cancelling.
  const rows = points.sub(perColumn(points.mean(0), points)).stopGradient();
  const products: Tensor<[N, N]> = rows.matmul(rows.T);
  const lengths = dot<[N], F>(rows, rows);
  const squares = perRow(lengths, products).add(perColumn(lengths, products)).sub(products.mul(2));
  const distances: Tensor<[N, N]> = where(eye(rows.axes[0]), 0, squares.maximum(0).sqrt());

  const member: Tensor<[N, K]> = oneHot(cluster);
  const others = perColumn(member.sum(0), member).sub(member);
  const totals: Tensor<[N, K]> = distances.matmul(member);
  const means = totals.div(others.maximum(1));
  const within = dot<[N], K>(means, member);
  const beyond: Tensor<[N]> = where(member.greater(0).or(others.equal(0)), FAR, means).min(1);
  const isDefined = dot<[N], K>(others, member)
    .greater(0)
    .and(beyond.less(FAR / 2));
  return where(isDefined, beyond.sub(within).div(beyond.maximum(within).maximum(1 / FAR)), 0);
}
