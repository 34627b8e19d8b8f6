/** At 0, each piecewise activation has the slope of its negative side, as in PyTorch. */
import { described } from "../dsl/checks.js";
import { where } from "../dsl/functions.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Names, Operand } from "../dsl/types.js";
import { parameter, type Variable } from "../dsl/variable.js";
import { fail } from "../ir/origin.js";
import { layer } from "./layer.js";

export type Activation = <A extends Names>(x: Tensor<A>) => Tensor<A>;

/** max(x, 0). */
export const relu: Activation = (x) => where(x.lessEqual(0), 0, x);

/** x where it is positive, and else slope · x. */
export const leakyRelu = <A extends Names>(
  x: Tensor<A>,
  slope: Operand<NoInfer<A>> = 0.01,
): Tensor<A> => where(x.greater(0), x, x.mul(slope));

/** x where it is positive, and else e^x - 1. */
export const elu: Activation = (x) => where(x.greater(0), x, where(x.greater(0), 0, x).expm1());

/** x Φ(x), with the exact normal distribution function. */
export const gelu: Activation = (x) => x.mul(x.mul(Math.SQRT1_2).erf().add(1)).mul(0.5);

/** x σ(x). */
export const silu: Activation = (x) => x.mul(x.sigmoid());

/** log(1 + e^x), without overflow. */
export const softplus: Activation = (x) => x.logAddExp(0);

/** log(p / (1 - p)), which undoes the sigmoid. Of uniform numbers it gives logistic noise. */
export const logit: Activation = (p) => p.log().sub(p.neg().log1p());

/** A leaky ReLU with one learned slope. */
export function prelu(start = 0.25): Activation & { readonly slope: Variable<[]> } {
  const slope = parameter([], start);
  return layer({ slope }, <A extends Names>(x: Tensor<A>) => leakyRelu(x, slope));
}

const makers = {
  relu: () => relu,
  prelu: () => prelu(),
  leakyRelu: () => leakyRelu,
  elu: () => elu,
  gelu: () => gelu,
  silu: () => silu,
  tanh: (): Activation => (x) => x.tanh(),
  none: (): Activation => (x) => x,
} satisfies Record<string, () => Activation>;

export type ActivationName = keyof typeof makers;

/** The activation of that name. Each call for "prelu" makes a slope of its own. */
export function activationFor(choice: ActivationName | Activation): Activation {
  if (typeof choice === "function") return choice;
  if (Object.hasOwn(makers, choice)) return makers[choice]();
  return fail("activation", `${described(choice)} is none of: ${Object.keys(makers).join(", ")}`);
}
