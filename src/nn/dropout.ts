import { described } from "../dsl/checks.js";
import { note } from "../dsl/mistakes/notebook.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { type Mode, requireMode } from "../graph/mode.js";
import { runningLayers } from "../ir/frames.js";
import { currentOrigin, fail } from "../ir/origin.js";

/** In training, zeroes each element with probability `rate` and scales the rest to keep the mean. */
export function dropout<A extends Names>(x: Tensor<A>, rate: number, mode: Mode): Tensor<A> {
  requireMode("dropout", mode);
  if (!(rate >= 0 && rate <= 1))
    fail("dropout", `the rate must be from 0 to 1, but is ${described(rate)}`);
  if (rate === 0) return x;
  const use = { input: x.node, rate, layer: runningLayers.at(-1)?.layer, origin: currentOrigin() };
  if (!mode.training) {
    note("dropouts", use);
    return x;
  }
  const numbers = mode.key.unit<A>(x.axes);
  const kept = numbers.less(Math.fround(rate)).not().toF32();
  const output = x.mul(kept.mul(rate < 1 ? 1 / (1 - rate) : 0));
  mode.key.drawn(numbers, { dropout: { input: x.node, output: output.node } });
  note("dropouts", { ...use, mask: numbers.node });
  return output;
}
