import { described } from "../dsl/checks.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { type Mode, requireMode } from "../graph/mode.js";
import { fail } from "../ir/origin.js";

/** In training, zeroes each element with probability `rate` and scales the rest to keep the mean. */
export function dropout<A extends Names>(x: Tensor<A>, rate: number, mode: Mode): Tensor<A> {
  requireMode("dropout", mode);
  if (!(rate >= 0 && rate <= 1))
    fail("dropout", `the rate must be from 0 to 1, but is ${described(rate)}`);
  if (!mode.training || rate === 0) return x;
  const kept = mode.key.bernoulli<A>(x.axes, rate).not().toF32();
  return x.mul(kept.mul(rate < 1 ? 1 / (1 - rate) : 0));
}
