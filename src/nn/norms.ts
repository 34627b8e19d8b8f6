import { checkedAxes, described, requireKnown, requireLastAxis } from "../dsl/checks.js";
import { mean as meanAlong } from "../dsl/compositions.js";
import { tracker } from "../dsl/effects.js";
import { count, ones, where } from "../dsl/functions.js";
import { perColumn, perRow } from "../dsl/rows.js";
import { nodeOf, Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { parameter, state, type Variable } from "../dsl/variable.js";
import { type Mode, requireMode } from "../graph/mode.js";
import { type Axis, range, sameAxes } from "../ir/axis.js";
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

/** The mean and variance of each position along the last axis, and the rows that they are of. */
function columnMoments<F extends string>(x: Tensor, counted?: Tensor<Names, "bool">) {
  const leading = x.node.axes.slice(0, -1);
  const all = count(flatAxis(leading));
  const rows = counted?.toF32().sum() ?? all;
  const overAll = (y: Tensor) => new Tensor<[F]>(meanAlong(y.node, range(leading.length)));
  const average = (y: Tensor): Tensor<[F]> =>
    counted
      ? overAll(where(perRow(counted.toF32(), y).greater(0), y, 0)).mul(all.div(rows.maximum(1)))
      : overAll(y);
  const mean = average(x);
  return { mean, variance: average(x.sub(perColumn(mean, x)).square()), rows };
}

/**
 * Standardises each column over all other axes (Ioffe and Szegedy 2015). Evaluation uses moving
 * averages of the training statistics, corrected for their start, or mean 0 and variance 1 before
 * any step.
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
    tracker(average, (current, observed) => current.mul(decay).add(observed.mul(1 - decay)));
  const [trackMean, trackVariance] = [follow(running.mean), follow(running.variance)];
  const trackWeight = follow(running.weight);

  function apply<R extends Names>(x: Tensor<[...R, F]>, mode: Mode, counted?: Tensor<R, "bool">) {
    requireLastAxis("batchNorm", nodeOf("batchNorm", x), feature);
    if (x.node.axes.length < 2) fail("batchNorm", `needs rows and columns, but got ${x}`);
    if (counted && !sameAxes(nodeOf("batchNorm", counted).axes, x.node.axes.slice(0, -1))) {
      fail("batchNorm", `needs a mask with one value for each row of ${x}, but got ${counted}`);
    }
    requireMode("batchNorm", mode);
    const standardize = (mean: Tensor<[F]>, variance: Tensor<[F]>): Tensor<[...R, F]> => {
      const gain = scale.mul(variance.add(epsilon).rsqrt());
      return x.sub(perColumn(mean, x)).mul(perColumn(gain, x)).add(perColumn(shift, x));
    };
    if (!mode.training) {
      const hasSeen = running.weight.greater(0);
      const weight = where(hasSeen, running.weight, 1);
      return standardize(running.mean.div(weight), where(hasSeen, running.variance.div(weight), 1));
    }
    const { mean, variance, rows } = columnMoments<F>(x, counted);
    const unbiased = variance.mul(rows.div(rows.sub(1).maximum(1)));
    return trackWeight(
      trackVariance(trackMean(standardize(mean, variance), mean), unbiased),
      ones([]),
    );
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
    const centred = x.sub(perRow(x.mean(-1), x));
    const gain = centred.square().mean(-1).add(epsilon).rsqrt();
    return centred.mul(perRow(gain, x)).mul(perColumn(scale, x)).add(perColumn(shift, x));
  });
}
