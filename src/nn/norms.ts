import { checkedAxes, requireLastAxis } from "../dsl/checks.js";
import { tracker } from "../dsl/effects.js";
import { count, ones, where } from "../dsl/functions.js";
import { nodeOf, type Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { parameter, state, type Variable } from "../dsl/variable.js";
import { type Mode, requireMode } from "../graph/mode.js";
import type { Axis } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { layer } from "./layer.js";
import { perColumn, perRow } from "./rows.js";

interface Affine<F extends string> {
  readonly scale: Variable<[F]>;
  readonly shift: Variable<[F]>;
}

export interface BatchNorm<F extends string> extends Affine<F> {
  <R extends string>(x: Tensor<[R, F]>, mode: Mode): Tensor<[R, F]>;
  /** Moving averages that start at 0. `weight` is that of the number 1, and so their divisor. */
  readonly running: { mean: Variable<[F]>; variance: Variable<[F]>; weight: Variable<[]> };
}

export interface LayerNorm<F extends string> extends Affine<F> {
  <R extends Names>(x: Tensor<[...R, F]>): Tensor<[...R, F]>;
}

/**
 * Standardises each column over the rows (Ioffe and Szegedy 2015). Evaluation uses moving averages
 * of the training statistics, corrected for their start, or mean 0 and variance 1 before any step.
 */
export function batchNorm<F extends string>(
  feature: Axis<F>,
  { decay = 0.99, epsilon = 1e-5 } = {},
): BatchNorm<F> {
  checkedAxes("batchNorm", [feature]);
  if (!(decay >= 0 && decay < 1)) {
    fail("batchNorm", `the decay must be from 0 to below 1, but is ${decay}`);
  }
  const [scale, shift] = [parameter([feature], 1), parameter([feature], 0)];
  const running = { mean: state([feature]), variance: state([feature]), weight: state([]) };
  const follow = <S extends Names>(average: Variable<S>) =>
    tracker(average, (current, observed) => current.mul(decay).add(observed.mul(1 - decay)));
  const [trackMean, trackVariance] = [follow(running.mean), follow(running.variance)];
  const trackWeight = follow(running.weight);

  return layer({ scale, shift, running }, <R extends string>(x: Tensor<[R, F]>, mode: Mode) => {
    requireLastAxis("batchNorm", nodeOf("batchNorm", x), feature);
    if (x.node.axes.length !== 2) fail("batchNorm", `needs a matrix, but got ${x}; reshape() it`);
    requireMode("batchNorm", mode);
    const standardize = (mean: Tensor<[F]>, variance: Tensor<[F]>): Tensor<[R, F]> => {
      const gain = scale.mul(variance.add(epsilon).rsqrt());
      return x.sub(perColumn(mean, x)).mul(perColumn(gain, x)).add(perColumn(shift, x));
    };
    if (!mode.training) {
      const hasSeen = running.weight.greater(0);
      const weight = where(hasSeen, running.weight, 1);
      return standardize(running.mean.div(weight), where(hasSeen, running.variance.div(weight), 1));
    }
    const mean = x.mean(0);
    const variance = x.sub(perColumn(mean, x)).square().mean(0);
    const rows = count(x.axes[0]);
    const unbiased = variance.mul(rows.div(rows.sub(1).maximum(1)));
    return trackWeight(
      trackVariance(trackMean(standardize(mean, variance), mean), unbiased),
      ones([]),
    );
  });
}

/** Standardises each row over its last axis (Ba et al. 2016). */
export function layerNorm<F extends string>(
  feature: Axis<F>,
  { epsilon = 1e-5 } = {},
): LayerNorm<F> {
  checkedAxes("layerNorm", [feature]);
  const [scale, shift] = [parameter([feature], 1), parameter([feature], 0)];
  return layer({ scale, shift }, <R extends Names>(x: Tensor<[...R, F]>) => {
    requireLastAxis("layerNorm", nodeOf("layerNorm", x), feature);
    const centred = x.sub(perRow(x.mean(-1), x));
    const gain = centred.square().mean(-1).add(epsilon).rsqrt();
    return centred.mul(perRow(gain, x)).mul(perColumn(scale, x)).add(perColumn(shift, x));
  });
}
