import type { Initializer } from "../ir/operations.js";

/** Uniform between -bound and bound. */
export const uniformInit =
  (bound: number): Initializer =>
  (count, uniform) =>
    new Float32Array(count).map(() => (2 * uniform() - 1) * bound);

export const normalInit =
  (deviation: number): Initializer =>
  (count, uniform) =>
    new Float32Array(count).map(
      () => deviation * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
    );

/** Glorot and Bengio (2010): uniform, with variance 2 / (inputs + outputs). */
export const glorotInit = (inputs: number, outputs: number): Initializer =>
  uniformInit(Math.sqrt(6 / Math.max(1, inputs + outputs)));
