/** What stacks of layers share: a norm, an activation and dropout between the layers. */
import { described } from "../dsl/checks.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Mode } from "../graph/mode.js";
import { axis, type Axis } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { type Activation, activationFor, type ActivationName } from "./activations.js";
import { layer } from "./layer.js";
import { batchNorm, layerNorm } from "./norms.js";

export interface StackOptions {
  readonly norm?: "batch" | "layer" | "none";
  /** The decay of a batch norm's running statistics. Default 0.9. */
  readonly normDecay?: number;
  /** Default "relu". */
  readonly activation?: ActivationName | Activation;
  /** The rate of dropout before each layer. */
  readonly dropout?: number;
  /** Whether the norm and the activation follow the last layer too. */
  readonly activateLast?: boolean;
}

export const STACK_OPTIONS = [
  "norm",
  "normDecay",
  "activation",
  "dropout",
  "activateLast",
] as const;

export type Rows = Tensor<[string, string]>;
type Finish = (x: Rows, mode: Mode) => Rows;

function normFor({ norm = "none", normDecay }: StackOptions, feature: Axis): Finish | undefined {
  if (norm === "batch") return batchNorm(feature, { decay: normDecay });
  if (norm === "layer") return layerNorm(feature);
  return norm === "none"
    ? undefined
    : fail("norm", `${described(norm)} is none of: batch, layer, none`);
}

/** What follows each layer: nothing after the last, unless asked for. */
export function finishes(axes: readonly Axis[], options: StackOptions): Finish[] {
  return axes.slice(1, options.activateLast ? undefined : -1).map((feature) => {
    const norm = normFor(options, feature);
    const activation = activationFor(options.activation ?? "relu");
    return layer({ norm, activation }, (x: Rows, mode: Mode) => activation(norm?.(x, mode) ?? x));
  });
}

export function widthAxis<Name extends string>(name: Name, width: number): Axis<Name> {
  if (Number.isInteger(width) && width > 0) return axis(name, width);
  return fail("widths", `each must be a whole number, 1 or more, but one is ${described(width)}`);
}
