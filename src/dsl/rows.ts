/** Functions of a tensor's rows, the vectors along its last axis. They allow repeated axis names. */
import { range } from "../ir/axis.js";
import { view } from "../ir/build.js";
import { softmaxParts } from "../ir/exponentials.js";
import { asOperation, fail } from "../ir/origin.js";
import { positionOf } from "./broadcast.js";
import { requireF32, requireSameAxes } from "./checks.js";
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

/** Between this and its inverse, a size can be squared twice in f32 with room to spare. */
const ORDINARY_SIZE = 1e6;
const LARGEST_SCALE = 1e30;

/** A factor that brings a huge or tiny size near 1, and 1 for any other. It has no derivative. */
export function rescaling<A extends Names>(size: Tensor<A>): Tensor<A> {
  const isExtreme = size.greater(ORDINARY_SIZE).or(size.less(1 / ORDINARY_SIZE));
  const inverse: Tensor<A> = size.clamp(1 / LARGEST_SCALE, LARGEST_SCALE).pow(-1);
  return where(isExtreme, inverse, 1).stopGradient();
}

/** Rows with the same directions, whose squares neither overflow nor vanish. */
const inRange = <R extends Names, F extends string>(x: Tensor<[...R, F]>): Tensor<[...R, F]> =>
  x.mul(perRow(rescaling<R>(x.abs().sum(-1)), x));

/** After `inRange`, only a row of zeros and subnormal numbers is below this. */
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
): Tensor<[...R, F]> =>
  asOperation("normalize", () => {
    requireF32("normalize", nodeOf("normalize", x));
    const rows = inRange<R, F>(x);
    return rows.mul(perRow(inverseNorm(rows), x));
  });

/** The cosine of the angle between each pair of rows, and 0 if either is zero. */
export const cosine = <R extends Names, F extends string>(
  a: Tensor<[...R, F]>,
  b: NoInfer<Tensor<[...R, F]>>,
): Tensor<R> =>
  asOperation("cosine", () => {
    requireSameAxes("cosine", nodeOf("cosine", a), nodeOf("cosine", b));
    const [u, v] = [inRange<R, F>(a), inRange<R, F>(b)];
    return dot<R, F>(u, v).mul(inverseNorm<R, F>(u)).mul(inverseNorm<R, F>(v));
  });

function softmaxOfRows<A extends Names>(operation: string, x: Tensor<A>) {
  const node = requireF32(operation, nodeOf(operation, x));
  const { shifted, terms, divisor } = softmaxParts(node, [positionOf(operation, node.axes, -1)]);
  return {
    shifted: new Tensor<A>(shifted),
    terms: new Tensor<A>(terms),
    divisor: new Tensor(divisor),
  };
}

/** The logarithm of `softmax`, without overflow. */
export function logSoftmax<R extends Names, F extends string>(
  x: Tensor<[...R, F]>,
): Tensor<[...R, F]> {
  const { shifted, divisor } = softmaxOfRows("logSoftmax", x);
  return shifted.sub(perRow(divisor.log(), x));
}

/** Turns each row into shares that sum to 1, in proportion to e^x. A row of -Infinity gets zeros. */
export function softmax<R extends Names, F extends string>(
  x: Tensor<[...R, F]>,
): Tensor<[...R, F]> {
  const { terms, divisor } = softmaxOfRows("softmax", x);
  return terms.div(perRow(divisor, x));
}

/** Gives each column the mean 0 and, by the unbiased estimate, the deviation 1. A constant one gets 0. */
export function standardize<N extends string, F extends string>(x: Tensor<[N, F]>): Tensor<[N, F]> {
  if (nodeOf("standardize", x).axes.length !== 2)
    fail("standardize", `needs a matrix, but got ${x}`);
  // The result ignores a column's offset and unit, so both are taken out before any sum rounds.
  const top: Tensor<[F]> = x.stopGradient().max(0);
  const span: Tensor<[F]> = top.sub(x.stopGradient().min(0));
  const isConstant = span.equal(0);
  const unit: Tensor<[F]> = where(isConstant, 0, rescaling(span));
  const moved = x.sub(perColumn(top, x)).mul(perColumn(unit, x));
  const centred = moved.sub(perColumn(moved.mean(0), x));
  const variance: Tensor<[F]> = centred.square().sum(0).div(count(x.axes[0]).sub(1).maximum(1));
  return centred.mul(perColumn(where(isConstant, 1, variance).rsqrt(), x));
}
