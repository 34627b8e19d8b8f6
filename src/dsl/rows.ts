/** Functions of a tensor's rows, the vectors along its last axis. They allow repeated axis names. */
import { range } from "../ir/axis.js";
import { view } from "../ir/build.js";
import { asOperation, fail } from "../ir/origin.js";
import { requireSameAxes } from "./checks.js";
import { count, where } from "./functions.js";
import { nodeOf, Tensor } from "./tensor.js";
import type { Names } from "./types.js";

/** One value for each row, repeated to the axes of `like`. */
export const perRow = <A extends Names>(values: Tensor, like: Tensor<A>): Tensor<A> =>
  new Tensor(view(values.node, like.node.axes, range(like.node.axes.length - 1)));

/** One value for each position along the last axis, repeated to the axes of `like`. */
export const perColumn = <A extends Names>(values: Tensor, like: Tensor<A>): Tensor<A> =>
  new Tensor(view(values.node, like.node.axes, [like.node.axes.length - 1]));

/** The inner product of each pair of rows. */
export function dot<R extends Names, F extends string>(
  a: Tensor<[...R, F]>,
  b: NoInfer<Tensor<[...R, F]>>,
): Tensor<R> {
  requireSameAxes("dot", nodeOf("dot", a), nodeOf("dot", b));
  return a.mul(b).sum(-1);
}

const SMALLEST_SQUARED_NORM = 1e-24;

/** 1 / ‖row‖, and 0 for a zero row: it has no direction, so it gets no gradient either. */
function inverseNorm<R extends Names, F extends string>(x: Tensor<[...R, F]>): Tensor<R> {
  const squared = dot<R, F>(x, x);
  const isZero = squared.lessEqual(SMALLEST_SQUARED_NORM);
  return where(isZero, 0, where(isZero, 1, squared).rsqrt());
}

/** Scales each row to length 1. A zero row stays zero. */
export const normalize = <R extends Names, F extends string>(
  x: Tensor<[...R, F]>,
): Tensor<[...R, F]> => asOperation("normalize", () => x.mul(perRow(inverseNorm(x), x)));

/** The cosine of the angle between each pair of rows, and 0 if either is zero. */
export const cosine = <R extends Names, F extends string>(
  a: Tensor<[...R, F]>,
  b: NoInfer<Tensor<[...R, F]>>,
): Tensor<R> =>
  asOperation("cosine", () => dot<R, F>(a, b).mul(inverseNorm<R, F>(a)).mul(inverseNorm<R, F>(b)));

/** The logarithm of `softmax`, without overflow. */
export function logSoftmax<R extends Names, F extends string>(
  x: Tensor<[...R, F]>,
): Tensor<[...R, F]> {
  // Shifting first keeps the small differences between large logits.
  const shifted = x.sub(perRow(x.max(-1).stopGradient(), x));
  return shifted.sub(perRow(shifted.exp().sum(-1).log(), x));
}

/** Turns each row into shares that sum to 1, in proportion to e^x. */
export function softmax<R extends Names, F extends string>(
  x: Tensor<[...R, F]>,
): Tensor<[...R, F]> {
  const shares = x.sub(perRow(x.max(-1).stopGradient(), x)).exp();
  return shares.div(perRow(shares.sum(-1), x));
}

/** Gives each column the mean 0 and, by the unbiased estimate, the deviation 1. A constant one gets 0. */
export function standardize<N extends string, F extends string>(x: Tensor<[N, F]>): Tensor<[N, F]> {
  if (nodeOf("standardize", x).axes.length !== 2)
    fail("standardize", `needs a matrix, but got ${x}`);
  const centred = x.sub(perColumn(x.mean(0), x));
  const variance = centred.square().sum(0).div(count(x.axes[0]).sub(1).maximum(1));
  return centred.mul(perColumn(variance.add(1e-12).rsqrt(), x));
}
