import { requireKnown } from "../dsl/checks.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { evaluation, forPart, type Mode } from "../graph/mode.js";
import type { Axis } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { dropout } from "./dropout.js";
import { layer } from "./layer.js";
import { linear, type LinearOptions } from "./linear.js";
import { finishes, type Rows, STACK_OPTIONS, type StackOptions, widthAxis } from "./stack.js";

/** Maps a tensor's last axis, as `mlp` makes it. Batch norm and dropout need the mode. */
export type Mlp<In extends string, Out extends string> = <R extends Names>(
  x: Tensor<[...R, In]>,
  mode?: Mode,
) => Tensor<[...R, Out]>;

/** A multilayer perceptron: `mlp([input, 512, output])`. Batch norm and dropout need a mode. */
export function mlp<In extends string, Out extends string>(
  sizes: readonly [Axis<In>, ...number[], Axis<Out>],
  options: StackOptions & LinearOptions = {},
): Mlp<In, Out> {
  requireKnown("mlp", options, [...STACK_OPTIONS, "bias", "init"]);
  const { bias, init } = options;
  const axes: Axis[] = sizes.map((size) =>
    typeof size === "number" ? widthAxis("hidden", size) : size,
  );
  const layers = axes.slice(1).map((to, k) => linear(axes[k], to, { bias, init }));
  const after = finishes(axes, options);
  const needsMode = options.norm === "batch" || !!options.dropout;
  const apply = (x: Rows, given?: Mode): Rows => {
    if (needsMode && !given) fail("mlp", "with batch norm or dropout it needs a mode: graph.mode");
    const mode = given ?? evaluation;
    return layers.reduce((h, step, k) => {
      const output = step(dropout(h, options.dropout ?? 0, forPart(mode, k)));
      return after[k]?.(output, mode) ?? output;
    }, x);
  };
  return layer({ layers, after }, apply) as unknown as Mlp<In, Out>;
}
