import type { Initializer } from "../ir/operations.js";

/** Uniform between -bound and bound. */
export const uniformInit =
  (bound: number): Initializer =>
  (count, uniforms) => {
    const values = uniforms();
    for (let at = 0; at < count; at++) values[at] = (2 * values[at] - 1) * bound;
    return values;
  };

/** Normal, with mean 0. */
export const normalInit =
  (deviation: number): Initializer =>
  (count, uniforms) => {
    const [values, turns] = [uniforms(), uniforms()];
    for (let at = 0; at < count; at++) {
      const radius = Math.sqrt(-2 * Math.log(values[at]));
      values[at] = deviation * radius * Math.cos(2 * Math.PI * turns[at]);
    }
    return values;
  };

/** Glorot and Bengio (2010): uniform, with variance 2 gain² / (inputs + outputs). */
export const glorotInit = (inputs: number, outputs: number, gain = 1): Initializer =>
  uniformInit(gain * Math.sqrt(6 / Math.max(1, inputs + outputs)));
