/** Tables for a denoising diffusion model in discrete time (Ho et al. 2020). */
import { described } from "../../dsl/checks.js";
import { sub } from "../../dsl/functions.js";
import type { Key } from "../../dsl/random.js";
import { perRow } from "../../dsl/rows.js";
import type { Tensor } from "../../dsl/tensor.js";
import { tensor } from "../../dsl/variable.js";
import { type Axis, lengthOf, range } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";

const [FIRST, LAST] = [1e-4, 0.02];

/** The variance β that a step adds, from the share of the steps that lie before it. */
const betas = {
  linear: (share: number) => FIRST + (LAST - FIRST) * share,
  quad: (share: number) => (Math.sqrt(FIRST) * (1 - share) + Math.sqrt(LAST) * share) ** 2,
  sigmoid: (share: number) => FIRST + (LAST - FIRST) / (1 + Math.exp(6 - 12 * share)),
};

/**
 * ᾱ = Π (1 - β), the share of the data's variance that is left after each step, where β rises from
 * 0.0001 to 0.02 along the named curve.
 */
export function noiseSchedule(time: Axis<"time">, curve: keyof typeof betas): Tensor<["time"]> {
  if (!Object.hasOwn(betas, curve))
    fail("curve", `${described(curve)} is none of: linear, quad, sigmoid`);
  const steps = lengthOf(time);
  let kept = 1;
  const products = range(steps).map((t) => (kept *= 1 - betas[curve](t / Math.max(1, steps - 1))));
  return tensor(products, [time]);
}

/** √ᾱ x + √(1 - ᾱ) ε, with one ᾱ for each row and standard normal ε. */
export const diffuse = <N extends string, F extends string>(
  x: Tensor<[N, F]>,
  alphaBar: Tensor<[NoInfer<N>]>,
  key: Key,
): Tensor<[N, F]> =>
  x.mul(perRow(alphaBar.sqrt(), x)).add(perRow(sub(1, alphaBar).sqrt(), x).mul(key.normal(x.axes)));

/** Sines and cosines of each time, at wavelengths from 2π to 10000 · 2π (Vaswani et al. 2017). */
export function timeCode(time: Axis<"time">, code: Axis<"code">): Tensor<["time", "code"]> {
  const width = lengthOf(code);
  const wave = (t: number, k: number): number =>
    (k % 2 === 0 ? Math.sin : Math.cos)(t / 10_000 ** ((k - (k % 2)) / width));
  const rows = range(lengthOf(time)).map((t) => range(width).map((k) => wave(t, k)));
  return tensor(rows, [time, code]);
}
