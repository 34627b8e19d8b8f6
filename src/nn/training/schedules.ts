/** Numbers that change with the step. Their settings are data, so new ones compile nothing. */
import { described } from "../../dsl/checks.js";
import { where } from "../../dsl/functions.js";
import type { Scalar } from "../../dsl/types.js";
import { scalar } from "../../dsl/variable.js";
import { fail } from "../../ir/origin.js";

/** A constant, or a function of the number of steps already made. */
export type Schedule = number | ((step: Scalar) => Scalar);

export const valueAt = (schedule: Schedule, step: Scalar): Scalar =>
  typeof schedule === "number" ? scalar(schedule) : schedule(step);

type Curve = (step: Scalar) => Scalar;

function requireSettings(schedule: string, least: number, settings: Record<string, number>): void {
  for (const [name, value] of Object.entries(settings)) {
    if (Number.isFinite(value) && value >= least) continue;
    fail(
      schedule,
      `${name} must be a number${least === 0 ? ", 0 or more" : ""}, but is ${described(value)}`,
    );
  }
}

/** The share of `steps` that is done, and then 1. */
const progress = (step: Scalar, steps: number): Scalar =>
  step.div(scalar(Math.max(1, steps))).minimum(1);

/** Half a cosine from `from` to `to` over `steps`, and then `to`. */
export function cosineRamp(from: number, to: number, steps: number): Curve {
  requireSettings("cosineRamp", -Infinity, { from, to, steps });
  return (step) => {
    const remaining = progress(step, steps).mul(Math.PI).cos().add(1).mul(0.5);
    return remaining.mul(scalar(from - to)).add(scalar(to));
  };
}

/** A straight line from `from` to `to` over `steps`, and then `to`. */
export function linearRamp(from: number, to: number, steps: number): Curve {
  requireSettings("linearRamp", -Infinity, { from, to, steps });
  const [start, rise] = [scalar(from), scalar(to - from)];
  return (step) => progress(step, steps).mul(rise).add(start);
}

/** Rises in a line from 0 to `peak` over `warmup` steps, then falls by a cosine to 0 at `steps`. */
export function warmupCosine(peak: number, warmup: number, steps: number): Curve {
  requireSettings("warmupCosine", 0, { "the peak rate": peak, warmup, steps });
  return (step) => {
    const sincePeak = step.sub(scalar(warmup));
    const falling = cosineRamp(peak, 0, steps - warmup)(sincePeak);
    return where(sincePeak.less(0), linearRamp(0, peak, warmup)(step), falling);
  };
}
