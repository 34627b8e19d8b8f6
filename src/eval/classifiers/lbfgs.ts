// Limited-memory BFGS with a backtracking line search (Nocedal and Wright, algorithms 7.4, 7.5).

/**
 * Returns the value at `point`, and writes the gradient there into `gradient`. It is a generator, so
 * that whoever drives the search may do the heavy work at once or wait for a device.
 */
export type Objective<Request> = (
  point: Float64Array,
  gradient: Float64Array,
) => Generator<Request, number, number>;

export interface Stopping {
  readonly gradientNorm: number;
  readonly iterations: number;
}

interface Update {
  readonly step: Float64Array;
  readonly gradientChange: Float64Array;
  readonly curvature: number;
}

const HISTORY = 10;
const SUFFICIENT_DECREASE = 1e-4;
const SHORTEST_STEP = 1e-12;

/** Moves `point` in place towards the minimum of a smooth convex function. */
export function* minimise<Request>(
  objective: Objective<Request>,
  point: Float64Array,
  stopping: Stopping,
): Generator<Request, void, number> {
  const vector = () => new Float64Array(point.length);
  const [gradient, direction, trial, trialGradient] = [vector(), vector(), vector(), vector()];
  const history: Update[] = [];
  let value = yield* objective(point, gradient);

  for (let iteration = 0; iteration < stopping.iterations; iteration++) {
    if (Math.sqrt(dot(gradient, gradient)) <= stopping.gradientNorm) return;
    applyInverseHessian(history, gradient, direction);
    const slope = dot(gradient, direction);

    let trialValue: number;
    for (let length = 1; ; length /= 4) {
      // Only rounding error keeps so short a step from descending.
      if (length < SHORTEST_STEP) return;
      addScaled(trial, point, -length, direction);
      trialValue = yield* objective(trial, trialGradient);
      if (trialValue <= value - SUFFICIENT_DECREASE * length * slope) break;
    }

    const recycled = history.length === HISTORY ? history.shift() : undefined;
    const { step, gradientChange } = recycled ?? { step: vector(), gradientChange: vector() };
    addScaled(step, trial, -1, point);
    addScaled(gradientChange, trialGradient, -1, gradient);
    const curvature = dot(step, gradientChange);
    if (curvature > 0) history.push({ step, gradientChange, curvature });

    point.set(trial);
    gradient.set(trialGradient);
    value = trialValue;
  }
}

/** The two-loop recursion. */
function applyInverseHessian(history: Update[], gradient: Float64Array, out: Float64Array): void {
  out.set(gradient);
  const shares = new Float64Array(history.length);
  for (let age = history.length - 1; age >= 0; age--) {
    const { step, gradientChange, curvature } = history[age];
    shares[age] = dot(step, out) / curvature;
    addScaled(out, out, -shares[age], gradientChange);
  }
  const last = history.at(-1);
  const scale = last ? last.curvature / dot(last.gradientChange, last.gradientChange) : 1;
  for (let index = 0; index < out.length; index++) out[index] *= scale;
  history.forEach(({ step, gradientChange, curvature }, age) => {
    addScaled(out, out, shares[age] - dot(gradientChange, out) / curvature, step);
  });
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}

/** out = base + scale * change */
function addScaled(out: Float64Array, base: Float64Array, scale: number, change: Float64Array) {
  for (let index = 0; index < out.length; index++) out[index] = base[index] + scale * change[index];
}
