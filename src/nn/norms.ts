import { checkedAxes, described, requireKnown, requireLastAxis } from "../dsl/checks.js";
import { first } from "../dsl/compositions.js";
import { tracker } from "../dsl/effects.js";
import { count, ones, where } from "../dsl/functions.js";
import { perColumn, perRow } from "../dsl/rows.js";
import { nodeOf, Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { parameter, state, type Variable } from "../dsl/variable.js";
import { type Mode, requireMode } from "../graph/mode.js";
import { type Axis, range, sameAxes } from "../ir/axis.js";
import { reduce } from "../ir/build.js";
import { flatAxis } from "../ir/math.js";
import { fail } from "../ir/origin.js";
import { layer } from "./layer.js";

interface Affine<F extends string> {
  readonly scale: Variable<[F]>;
  readonly shift: Variable<[F]>;
}

export interface BatchNorm<F extends string> extends Affine<F> {
  /** With `counted`, only the rows where it holds enter the statistics. */
  <R extends Names>(
    x: Tensor<[...R, F]>,
    mode: Mode,
    counted?: Tensor<NoInfer<R>, "bool">,
  ): Tensor<[...R, F]>;
  /** Moving averages that start at 0. `weight` is that of the number 1, and so their divisor. */
  readonly running: { mean: Variable<[F]>; variance: Variable<[F]>; weight: Variable<[]> };
}

export interface LayerNorm<F extends string> extends Affine<F> {
  <R extends Names>(x: Tensor<[...R, F]>): Tensor<[...R, F]>;
}

/**
 * Statistics are taken of x minus one of its own values. That is exact for constant input, where
 * the rounding of a mean would be scaled up, and it keeps small differences beside a large offset.
 */
const pivotAlong = <A extends Names>(x: Tensor, positions: readonly number[]): Tensor<A> =>
  new Tensor<A>(first(x.node, positions)).stopGradient();

/** The mean and variance of each position along the last axis, and the rows that they are of. */
function columnMoments<R extends Names, F extends string>(
  x: Tensor<[...R, F]>,
  counted?: Tensor<Names, "bool">,
) {
  const leading = range(x.node.axes.length - 1);
  const rows = counted?.toF32().sum() ?? count(flatAxis(x.node.axes.slice(0, -1)));
  const overRows = (reducer: "sum" | "max", y: Tensor<[...R, F]>, absent: number): Tensor<[F]> => {
    const terms = counted ? where(perRow(counted.toF32(), y).greater(0), y, absent) : y;
    return new Tensor(reduce(reducer, terms.node, leading));
  };
  const average = (y: Tensor<[...R, F]>) => overRows("sum", y, 0).div(rows.maximum(1));
  const pivot: Tensor<[F]> = counted
    ? where(rows.greater(0), overRows("max", x, -Infinity), 0).stopGradient()
    : pivotAlong(x, leading);
  const moved = x.sub(perColumn(pivot, x));
  const rest = average(moved);
  const centred = moved.sub(perColumn(rest, x));
  return { centred, mean: pivot.add(rest), variance: average(centred.square()), rows };
}

/**
 * Standardises each column over all other axes (Ioffe and Szegedy 2015). Evaluation uses moving
 * averages of the training statistics, corrected for their start, or mean 0 and variance 1 before
 * any step. A batch of fewer than two rows leaves them as they are.
 */
export function batchNorm<F extends string>(
  feature: Axis<F>,
  options: { decay?: number; epsilon?: number } = {},
): BatchNorm<F> {
  requireKnown("batchNorm", options, ["decay", "epsilon"]);
  const { decay = 0.9, epsilon = 1e-5 } = options;
  checkedAxes("batchNorm", [feature]);
  if (!(decay >= 0 && decay < 1)) {
    fail("batchNorm", `the decay must be from 0 to below 1, but is ${described(decay)}`);
  }
  const [scale, shift] = [parameter([feature], 1), parameter([feature], 0)];
  const running = { mean: state([feature]), variance: state([feature]), weight: state([]) };
  const follow = <S extends Names>(average: Variable<S>) =>
    tracker(average, (current, observed) => current.add(observed.sub(current).mul(1 - decay)));
  const [trackMean, trackVariance] = [follow(running.mean), follow(running.variance)];
  const trackWeight = follow(running.weight);

  function apply<R extends Names>(x: Tensor<[...R, F]>, mode: Mode, counted?: Tensor<R, "bool">) {
    requireLastAxis("batchNorm", nodeOf("batchNorm", x), feature);
    if (x.node.axes.length < 2) fail("batchNorm", `needs rows and columns, but got ${x}`);
    if (counted && !sameAxes(nodeOf("batchNorm", counted).axes, x.node.axes.slice(0, -1))) {
      fail("batchNorm", `needs a mask with one value for each row of ${x}, but got ${counted}`);
    }
    requireMode("batchNorm", mode);
    const standardize = (centred: Tensor<[...R, F]>, variance: Tensor<[F]>): Tensor<[...R, F]> => {
      const gain = scale.mul(variance.add(epsilon).rsqrt());
      return centred.mul(perColumn(gain, x)).add(perColumn(shift, x));
    };
    if (!mode.training) {
      const hasSeen = running.weight.greater(0);
      const weight = where(hasSeen, running.weight, 1);
      const centred = x.sub(perColumn(running.mean.div(weight), x));
      return standardize(centred, where(hasSeen, running.variance.div(weight), 1));
    }
    const { centred, mean, variance, rows } = columnMoments<R, F>(x, counted);
    const unbiased = variance.mul(rows.div(rows.sub(1).maximum(1)));
    // Fewer than two rows say nothing of the variance. An average that observes itself stays.
    const seen = <S extends Names>(observed: Tensor<S>, average: Tensor<S>): Tensor<S> =>
      where(rows.greater(1).broadcast<S>(average.axes), observed, average);
    const withMean = trackMean(standardize(centred, variance), seen(mean, running.mean));
    const withVariance = trackVariance(withMean, seen(unbiased, running.variance));
    return trackWeight(withVariance, seen(ones([]), running.weight));
  }
  return layer({ scale, shift, running }, apply);
}

/** Standardises each row over its last axis (Ba et al. 2016). */
export function layerNorm<F extends string>(
  feature: Axis<F>,
  options: { epsilon?: number } = {},
): LayerNorm<F> {
  requireKnown("layerNorm", options, ["epsilon"]);
  const { epsilon = 1e-5 } = options;
  checkedAxes("layerNorm", [feature]);
  const [scale, shift] = [parameter([feature], 1), parameter([feature], 0)];
  return layer({ scale, shift }, <R extends Names>(x: Tensor<[...R, F]>) => {
    requireLastAxis("layerNorm", nodeOf("layerNorm", x), feature);
    const moved = x.sub(perRow(pivotAlong(x, [x.node.axes.length - 1]), x));
    const centred = moved.sub(perRow(moved.mean(-1), x));
    const gain = centred.square().mean(-1).add(epsilon).rsqrt();
    return centred.mul(perRow(gain, x)).mul(perColumn(scale, x)).add(perColumn(shift, x));
  });
}
