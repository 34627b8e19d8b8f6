/** Numbers that change with the step. Their settings are data, so new ones compile nothing. */
import { where } from "../dsl/functions.js";
import type { Scalar } from "../dsl/types.js";
import { scalar } from "../dsl/variable.js";

/** A constant, or a function of the number of steps already made. */
export type Schedule = number | ((step: Scalar) => Scalar);

export const valueAt = (schedule: Schedule, step: Scalar): Scalar =>
  typeof schedule === "number" ? scalar(schedule) : schedule(step);

/** Half a cosine from `from` to `to` over `steps`, and then `to`. */
export const cosineRamp =
  (from: number, to: number, steps: number): ((step: Scalar) => Scalar) =>
  (step) => {
    const progress = step.div(scalar(Math.max(1, steps))).minimum(1);
    const remaining = progress.mul(Math.PI).cos().add(1).mul(0.5);
    return remaining.mul(scalar(from - to)).add(scalar(to));
  };

/** A straight line from `from` to `to` over `steps`, and then `to`. */
export const linearRamp =
  (from: number, to: number, steps: number): ((step: Scalar) => Scalar) =>
  (step) => {
    const progress = step.div(scalar(Math.max(1, steps))).minimum(1);
    return progress.mul(scalar(to - from)).add(scalar(from));
  };

/** Rises in a line from 0 to `peak` over `warmup` steps, then falls by a cosine to 0 at `steps`. */
export const warmupCosine =
  (peak: number, warmup: number, steps: number): ((step: Scalar) => Scalar) =>
  (step) => {
    const sincePeak = step.sub(scalar(warmup));
    const falling = cosineRamp(peak, 0, steps - warmup)(sincePeak);
    return where(sincePeak.less(0), linearRamp(0, peak, warmup)(step), falling);
  };
