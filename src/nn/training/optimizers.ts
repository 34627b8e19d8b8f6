/** An optimiser is a function from gradients to updates, compiled with the rest of the step. */
import { described, requireKnown } from "../../dsl/checks.js";
import { where } from "../../dsl/functions.js";
import { rescaling } from "../../dsl/rows.js";
import { Tensor } from "../../dsl/tensor.js";
import type { Modules } from "../../dsl/tree.js";
import type { Names, Scalar } from "../../dsl/types.js";
import { scalar, state, type Update, type Variable } from "../../dsl/variable.js";
import * as ir from "../../ir/build.js";
import { add, less } from "../../ir/math.js";
import { fail } from "../../ir/origin.js";
import { touchingIndices, untouchedRowFinder } from "../../ir/untouched-rows.js";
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

/**
 * Gives one parameter's direction of descent, and the state that this keeps with its next values.
 * `raw` is the gradient before clipping and decay.
 */
type Rule = (
  gradient: Tensor,
  parameter: Variable,
  raw: Tensor,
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
      const { direction, kept } = rule(gradient, parameter, raw[k]);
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

/** True in the rows that were gathered, if the gradient can be other than 0 in those alone. */
function touchedRows({ node }: Tensor): Tensor<Names, "bool"> | undefined {
  const indices = touchingIndices(node);
  if (indices.length === 0 || untouchedRowFinder()(node) !== 0) return undefined;
  const counts = indices.map((index) =>
    ir.segment("sum", ir.constant(1, "i32", index.axes), index),
  );
  const total = counts.reduce((a, b) => add(a, b));
  return new Tensor(ir.view(less(0, total), node.axes, [0]));
}

function adamRule(options: AdamOptions, stepsMade: Scalar, { isLazy = false } = {}): Rule {
  const { betas = [0.9, 0.999], epsilon = 1e-8 } = options;
  for (const beta of betas) requireRange("each of betas", beta, 1);
  // 1 / (1 - β^t). For β near 1, expm1 keeps the digits that the subtraction would lose in f32.
  const [meanScale, squareScale] = betas.map((beta) =>
    stepsMade.add(1).mul(Math.log(beta)).expm1().neg().pow(-1),
  );
  return (gradient, { axes }, raw) => {
    const [mean, square] = [state(axes), state(axes)];
    const nextMean = mean.mul(betas[0]).add(gradient.mul(1 - betas[0]));
    const nextSquare = square.mul(betas[1]).add(gradient.square().mul(1 - betas[1]));
    const touched = isLazy ? touchedRows(raw) : undefined;
    const orElse = (next: Tensor, old: Tensor | 0) => (touched ? where(touched, next, old) : next);
    // PyTorch's SparseAdam adds epsilon before it corrects the root for its start.
    const floor = touched ? squareScale.sqrt().mul(epsilon) : epsilon;
    const direction = nextMean.mul(meanScale).div(nextSquare.mul(squareScale).sqrt().add(floor));
    return {
      direction: orElse(direction, 0),
      kept: {
        mean: mean.becomes(orElse(nextMean, mean)),
        square: square.becomes(orElse(nextSquare, square)),
      },
    };
  };
}

/** Kingma and Ba (2015). */
export function adam(rate: Schedule, options: AdamOptions = {}): Optimizer {
  requireKnown("adam", options, ADAM_OPTIONS);
  return optimizer(rate, options, (stepsMade) => adamRule(options, stepsMade));
}

/**
 * Adam with lazy moments, as PyTorch's SparseAdam: of a table that the loss reads only by `gather`,
 * a step changes just the gathered rows, and costs no more than those. Other parameters get `adam`.
 */
export function sparseAdam(rate: Schedule, options: AdamOptions = {}): Optimizer {
  requireKnown("sparseAdam", options, ADAM_OPTIONS);
  const lazy = optimizer(rate, options, (stepsMade) =>
    adamRule(options, stepsMade, { isLazy: true }),
  );
  return (given) => {
    if (given.some(({ gradient }) => touchedRows(gradient))) return lazy(given);
    const advice = "gather rows before any other operation on a table, or use adam()";
    return fail("sparseAdam", `the loss reads no parameter by gather() alone; ${advice}`);
  };
}

/** Loshchilov and Hutter (2019): Adam, with the decay applied to the parameters directly. */
export function adamW(rate: Schedule, given: AdamOptions = {}): Optimizer {
  requireKnown("adamW", given, ADAM_OPTIONS);
  const { weightDecay = 0.01, ...options } = given;
  requireRange("weightDecay", weightDecay);
  return optimizer(rate, options, (stepsMade) => {
    const [rule, decay] = [adamRule(options, stepsMade), scalar(weightDecay, "weightDecay")];
    return (gradient, parameter, raw) => {
      const { direction, kept } = rule(gradient, parameter, raw);
      return { direction: direction.add(parameter.mul(decay)), kept };
    };
  });
}
