import type { Initializer } from "../ir/operations.js";

function drawn(count: number, draw: () => number): Float32Array {
  const values = new Float32Array(count);
  for (let at = 0; at < count; at++) values[at] = draw();
  return values;
}

/** Uniform between -bound and bound. */
export const uniformInit =
  (bound: number): Initializer =>
  (count, uniform) =>
    drawn(count, () => (2 * uniform() - 1) * bound);

/** Normal, with mean 0. */
export const normalInit =
  (deviation: number): Initializer =>
  (count, uniform) =>
    drawn(
      count,
      () => deviation * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
    );

/** Glorot and Bengio (2010): uniform, with variance 2 / (inputs + outputs). */
export const glorotInit = (inputs: number, outputs: number): Initializer =>
  uniformInit(Math.sqrt(6 / Math.max(1, inputs + outputs)));
