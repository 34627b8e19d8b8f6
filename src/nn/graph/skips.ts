/** Skip connections of a stack of graph layers. */
import { described } from "../../dsl/checks.js";
import { addAll } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import { type Axis, lengthOf } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { listed } from "../../ir/quote.js";
import { type Linear, linear } from "../linear.js";

/**
 * "dense": each later layer takes the sum of all earlier outputs and a projection of the features
 * (Veličković et al. 2019). "middle": each layer but the first and the last adds its input to its
 * output, before the activation (Veličković et al. 2018).
 */
export type SkipName = "none" | "dense" | "middle";

type Rows = Tensor<["node", string]>;

/** `states` holds the features, and then the output of each layer that has run. */
interface Skips {
  readonly projections: readonly Linear<string, string>[];
  input(states: readonly Rows[]): Rows;
  output(states: readonly Rows[], output: Rows): Rows;
}

const none: Skips = {
  projections: [],
  input: (states) => states[states.length - 1],
  output: (_, output) => output,
};

export function skipConnections(name: SkipName, axes: readonly Axis[]): Skips {
  if (name === "none") return none;
  if (name !== "dense" && name !== "middle") {
    fail("skip", `${described(name)} is none of: none, dense, middle`);
  }
  const hidden = axes.slice(1, -1);
  const widths = hidden.map(lengthOf);
  if (new Set(widths).size > 1) {
    fail("skip", `all widths but the last must be equal to be added, not ${listed(widths)}`);
  }
  if (name === "middle") {
    const isMiddle = ({ length }: readonly Rows[]) => length > 1 && length <= hidden.length;
    const output: Skips["output"] = (states, h) =>
      isMiddle(states) ? h.add(none.input(states)) : h;
    return { ...none, output };
  }
  const projections = hidden.map((to) => linear(axes[0], to, { bias: false, init: "glorot" }));
  const input: Skips["input"] = ([x, ...earlier]) =>
    addAll([projections[earlier.length - 1]?.(x) ?? x, ...earlier]);
  return { ...none, projections, input };
}
