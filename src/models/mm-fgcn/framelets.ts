/** Filters that make a tight frame. Equations are those of Luo's thesis, chapter 4. */
import { requireWithin } from "../../dsl/checks.js";
import { arange, concat, stack, sub } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import { axis, lengthOf, range } from "../../ir/axis.js";
import type { Responses } from "../../nn/filters/chebyshev.js";

/** Each graph's filters at points of [0, 1], from the low-pass up. Their squares sum to 1. */
export type FilterBank = (x: Tensor<["graph", "point"]>) => Tensor<["graph", "point", "filter"]>;

/** Equations 4.3 and 4.4: band-pass filters in proportion to `widths`, which overlap by α ≤ ½. */
export function bandPassBank(widths: Tensor<["graph", "filter"]>, alpha: number): FilterBank {
  const [graph, filter] = widths.axes;
  const [cut, shares] = [axis("cut", lengthOf(filter) - 1), widths.div(widths.sum(filter))];
  const isBelow = arange(filter).broadcast([filter, cut]).lessEqual(arange(cut));
  const cuts = shares.matmul(isBelow.toF32());
  const epsilon = shares.slice(-1, cut, 1).minimum(shares.slice(-1, cut)).mul(alpha);
  return (x) => {
    const offset = x.broadcast([graph, x.axes[1], cut]).sub(cuts).div(epsilon).clamp(-1, 1);
    const phase = offset.add(1).mul(Math.PI / 4);
    // A filter falls at its own cut and rises at the one below. The padding gives cos 0 = 1.
    const [falling, rising] = [phase.pad(-1, filter), sub(Math.PI / 2, phase).pad(-1, filter, 1)];
    return falling.cos().mul(rising.cos());
  };
}

/** The spline framelets: Haar's have degree 1, the linear ones 2, and the quadratic ones 3. */
export function splineBank(degree: number): FilterBank {
  const binomial = (k: number): number => (k === 0 ? 1 : (binomial(k - 1) * (degree - k + 1)) / k);
  return (x) => {
    const [angle, filter] = [x.mul(Math.PI / 2), axis("filter", degree + 1)];
    const [cos, sin] = [angle.cos(), angle.sin()];
    const powers = range(degree + 1).map((k) => cos.pow(degree - k).mul(sin.pow(k)));
    const filters = powers.map((power, k) => power.mul(Math.sqrt(binomial(k))));
    return stack(filters, filter).transpose([...x.axes, filter]);
  };
}

/**
 * Proposition 4.1: splits the low band again at each level, and gives all bands from the lowest up.
 * Each graph's `dilation` must be 2 or more, so that J = R + 1.
 */
export function framelets(
  bank: FilterBank,
  dilation: Tensor<["graph"]>,
  levels: number,
): Responses {
  requireWithin("framelets", { levels }, { from: 1, whole: true });
  return (eigenvalues) => {
    const lambda = eigenvalues.broadcast([dilation.axes[0], eigenvalues.axes[0]]);
    const from = (power: number): Tensor<["graph", "point", string]> => {
      const filters = bank(lambda.div(dilation.pow(power)));
      if (power === 1) return filters;
      const low = filters.slice(-1, axis("low", 1)).sum(-1);
      const highs = filters.slice(-1, axis("high", lengthOf(filters.axes[2]) - 1), 1);
      return concat([from(power - 1).mul(low), highs], -1, "band");
    };
    return concat([from(levels)], -1, "band");
  };
}
