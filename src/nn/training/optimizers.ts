/** An optimiser is a function from gradients to updates, compiled with the rest of the step. */
import { described, requireKnown } from "../../dsl/checks.js";
import { where } from "../../dsl/functions.js";
import { rescaling } from "../../dsl/rows.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Modules } from "../../dsl/tree.js";
import type { Scalar } from "../../dsl/types.js";
import { scalar, state, type Update, type Variable } from "../../dsl/variable.js";
import { fail } from "../../ir/origin.js";
import { type Schedule, valueAt } from "./schedules.js";

export interface ParameterGradient {
  /** The parameter's path among the modules. */
  readonly path: string;
  readonly parameter: Variable;
  readonly gradient: Tensor;
}

/** Gives the updates of the parameters and of its own state, and that state for checkpoints. */
export type Optimizer = (gradients: readonly ParameterGradient[]) => {
  readonly updates: readonly Update[];
  readonly state: Modules;
};

export interface OptimizerOptions {
  /** Adds this multiple of each parameter to its gradient. */
  readonly weightDecay?: number;
  /** Scales all gradients together so that their norm is at most this. */
  readonly clipNorm?: number;
}

const SHARED_OPTIONS = ["weightDecay", "clipNorm"] as const;
const ADAM_OPTIONS = [...SHARED_OPTIONS, "betas", "epsilon"] as const;

function requireRange(name: string, value: Schedule, below = Infinity): void {
  if (typeof value === "function" || (typeof value === "number" && value >= 0 && value < below))
    return;
  const allowed = below === Infinity ? "finite, 0 or more" : `from 0 to below ${below}`;
  fail("optimizer", `${name} must be ${allowed}, but is ${described(value)}`);
}

/** Scales gradients by min(1, limit / their joint norm). */
export function clipByNorm(gradients: readonly Tensor[], limit: number): Tensor[] {
  if (!(limit > 0)) fail("clipByNorm", `the limit must be above 0, but is ${described(limit)}`);
  const sumOf = (part: (gradient: Tensor) => Tensor): Scalar =>
    gradients.reduce<Scalar>((sum, gradient) => sum.add(part(gradient).sum()), scalar(0));
  // The gradients that need clipping most are those whose squares would overflow.
  const unit = rescaling(sumOf((gradient) => gradient.abs()));
  const total = sumOf((gradient) => gradient.mul(unit).square());
  const bound = scalar(limit, "clipNorm").mul(unit);
  const isOver = total.sqrt().greater(bound);
  const scale = where(isOver, bound, 1).mul(where(isOver, total, 1).rsqrt());
  return gradients.map((gradient) => gradient.mul(scale));
}

/** Gives one parameter's direction of descent, and the state that this keeps with its next values. */
type Rule = (
  gradient: Tensor,
  parameter: Variable,
) => { direction: Tensor; kept: Record<string, Update> };

function optimizer(
  rate: Schedule,
  { weightDecay = 0, clipNorm }: OptimizerOptions,
  ruleAt: (stepsMade: Scalar) => Rule,
): Optimizer {
  requireRange("the learning rate", rate);
  requireRange("weightDecay", weightDecay);
  return (given) => {
    const step = state([], 0, "i32");
    const [rule, stepSize] = [ruleAt(step.toF32()), valueAt(rate, step.toF32())];
    const decay = scalar(weightDecay, "weightDecay");
    const raw = given.map(({ gradient }) => gradient);
    const gradients = clipNorm === undefined ? raw : clipByNorm(raw, clipNorm);
    const updates: Update[] = [];
    const moments: Record<string, object> = {};
    for (const [k, { path, parameter }] of given.entries()) {
      const gradient = weightDecay > 0 ? gradients[k].add(parameter.mul(decay)) : gradients[k];
      const { direction, kept } = rule(gradient, parameter);
      updates.push(
        ...Object.values(kept),
        parameter.becomes(parameter.sub(direction.mul(stepSize))),
      );
      moments[path] = Object.fromEntries(
        Object.entries(kept).map(([name, u]) => [name, u.variable]),
      );
    }
    return { updates: [...updates, step.becomes(step.add(1))], state: { step, moments } };
  };
}

/** Gradient descent. With momentum μ, it steps along v ← μ v + gradient. */
export function sgd(
  rate: Schedule,
  options: OptimizerOptions & { momentum?: number } = {},
): Optimizer {
  requireKnown("sgd", options, [...SHARED_OPTIONS, "momentum"]);
  const { momentum = 0 } = options;
  requireRange("momentum", momentum, 1);
  return optimizer(rate, options, () => (gradient, { axes }): ReturnType<Rule> => {
    if (momentum === 0) return { direction: gradient, kept: {} };
    const velocity = state(axes);
    const direction = velocity.mul(momentum).add(gradient);
    return { direction, kept: { velocity: velocity.becomes(direction) } };
  });
}

export interface AdamOptions extends OptimizerOptions {
  readonly betas?: readonly [number, number];
  readonly epsilon?: number;
}

function adamRule({ betas = [0.9, 0.999], epsilon = 1e-8 }: AdamOptions, stepsMade: Scalar): Rule {
  for (const beta of betas) requireRange("each of betas", beta, 1);
  // 1 / (1 - β^t). For β near 1, expm1 keeps the digits that the subtraction would lose in f32.
  const [meanScale, squareScale] = betas.map((beta) =>
    stepsMade.add(1).mul(Math.log(beta)).expm1().neg().pow(-1),
  );
  return (gradient, { axes }) => {
    const [mean, square] = [state(axes), state(axes)];
    const nextMean = mean.mul(betas[0]).add(gradient.mul(1 - betas[0]));
    const nextSquare = square.mul(betas[1]).add(gradient.square().mul(1 - betas[1]));
    return {
      direction: nextMean.mul(meanScale).div(nextSquare.mul(squareScale).sqrt().add(epsilon)),
      kept: { mean: mean.becomes(nextMean), square: square.becomes(nextSquare) },
    };
  };
}

/** Kingma and Ba (2015). */
export function adam(rate: Schedule, options: AdamOptions = {}): Optimizer {
  requireKnown("adam", options, ADAM_OPTIONS);
  return optimizer(rate, options, (stepsMade) => adamRule(options, stepsMade));
}

/** Loshchilov and Hutter (2019): Adam, with the decay applied to the parameters directly. */
export function adamW(rate: Schedule, given: AdamOptions = {}): Optimizer {
  requireKnown("adamW", given, ADAM_OPTIONS);
  const { weightDecay = 0.01, ...options } = given;
  requireRange("weightDecay", weightDecay);
  return optimizer(rate, options, (stepsMade) => {
    const [rule, decay] = [adamRule(options, stepsMade), scalar(weightDecay, "weightDecay")];
    return (gradient, parameter) => {
      const { direction, kept } = rule(gradient, parameter);
      return { direction: direction.add(parameter.mul(decay)), kept };
    };
  });
}
