import { described, requireSameAxes } from "../dsl/checks.js";
import { count, eye, oneHot, where } from "../dsl/functions.js";
import { dot, logSoftmax, normalize } from "../dsl/rows.js";
import { nodeOf, type Tensor } from "../dsl/tensor.js";
import type { Index, Names, Operand, Scalar } from "../dsl/types.js";
import { type Graph, withSelfLoops } from "../graph/graph.js";
import { sameAxes } from "../ir/axis.js";
import { asOperation, fail } from "../ir/origin.js";
import { softplus } from "./activations.js";

/** -log softmax(logits)[label], for each row. */
export function crossEntropy<R extends Names, C extends string>(
  logits: Tensor<[...R, C]>,
  labels: Index<NoInfer<R>, NoInfer<C>>,
): Tensor<R> {
  const { axes, into } = nodeOf("crossEntropy", labels);
  if (!into || !sameAxes(nodeOf("crossEntropy", logits).axes, [...axes, into])) {
    const needed = "an index into the last axis for each row";
    fail("crossEntropy", `the logits ${logits} need ${needed}, but the labels are ${labels}`);
  }
  // Selecting, not multiplying, lets other classes be masked with -Infinity.
  const isLabel = oneHot<R, C>(labels).greater(0);
  return where(isLabel, logSoftmax<R, C>(logits), 0).sum<R, "f32">(-1).neg();
}

/** -y log σ(x) - (1 - y) log(1 - σ(x)), for each logit x and target y. */
export function binaryCrossEntropy<A extends Names>(
  logits: Tensor<A>,
  targets: Operand<NoInfer<A>>,
): Tensor<A> {
  if (targets === 1) return softplus(logits.neg());
  if (targets === 0) return softplus(logits);
  return asOperation("binaryCrossEntropy", () => softplus(logits).sub(logits.mul(targets)));
}

/** The mean of the values where `mask` holds, and 0 if it holds nowhere. */
export function maskedMean<A extends Names>(
  values: Tensor<A>,
  mask: Tensor<NoInfer<A>, "bool">,
): Scalar {
  return asOperation("maskedMean", () => {
    requireSameAxes("maskedMean", nodeOf("maskedMean", values), nodeOf("maskedMean", mask));
    return where(mask, values, 0).sum().div(mask.toF32().sum().maximum(1));
  });
}

/**
 * The cross-entropy of the logits Z Zᵀ against A + I, in which edges and the other pairs count
 * equally (Kipf and Welling 2016). Each edge must be listed once a direction. The compiler streams
 * the pairs.
 */
export function adjacencyCrossEntropy<F extends string>(
  graph: Graph,
  z: Tensor<["node", F]>,
): Scalar {
  const { source, target, weight } = withSelfLoops(graph);
  const overLinks = (values: Tensor<["edge"]>) => where(weight.greater(0), values, 0).sum();
  const logits = dot<["edge"], F>(z.gather(source), z.gather(target));
  const edges = weight.greater(0).toF32().sum().sub(count(graph.node));
  const nonEdges = count(graph.node).square().sub(edges);
  const missed = overLinks(softplus(logits.neg()));
  const invented = softplus(z.matmul(z.T))
    .sum()
    .sub(overLinks(softplus(logits)));
  return missed
    .div(edges.maximum(1))
    .add(invented.div(nonEdges.maximum(1)))
    .div(2);
}

/** Low enough to vanish in a softmax, and finite so that a lone row keeps finite derivatives. */
const MASKED = -1e30;
/** From here on, e^(cosine / τ) lies within e^±34, so its sums need no pass for their maximum. */
const SAFE_TEMPERATURE = 0.03;

/**
 * For each row i, with s the cosine over the temperature (Zhu et al. 2020, equation 1):
 * -log(e^s(aᵢ,bᵢ) / (Σⱼ e^s(aᵢ,bⱼ) + Σⱼ≠ᵢ e^s(aᵢ,aⱼ))). The compiler streams the pairs.
 */
export function infoNce<N extends string, F extends string>(
  a: Tensor<[N, F]>,
  b: Tensor<[NoInfer<N>, NoInfer<F>]>,
  temperature: number | Scalar,
): Tensor<[N]> {
  if (typeof temperature === "number" && !(temperature > 0)) {
    fail("infoNce", `the temperature must be above 0, but is ${described(temperature)}`);
  }
  requireSameAxes("infoNce", nodeOf("infoNce", a), nodeOf("infoNce", b));
  const [u, v] = [normalize(a), normalize(b)];
  const similarity = (other: Tensor<[N, F]>) => u.matmul(other.T).div(temperature);
  const [isSelf, positive] = [eye(a.axes[0]), dot(u, v).div(temperature)];
  if (typeof temperature === "number" && temperature >= SAFE_TEMPERATURE) {
    const others = where(isSelf, 0, similarity(u).exp()).sum(1);
    return similarity(v).exp().sum(1).add(others).log().sub(positive);
  }
  const others = where(isSelf, MASKED, similarity(u)).logSumExp(1);
  return similarity(v).logSumExp(1).logAddExp(others).sub(positive);
}

/** The mean of `infoNce` over the rows, from each view to the other (Zhu et al. 2020, equation 2). */
export function symmetricInfoNce<N extends string, F extends string>(
  a: Tensor<[N, F]>,
  b: Tensor<[NoInfer<N>, NoInfer<F>]>,
  temperature: number | Scalar,
): Scalar {
  const bothWays = infoNce(a, b, temperature).add(infoNce<N, F>(b, a, temperature));
  return bothWays.mean().div(2);
}
