import { checkedAxes, described, requireKnown, requireLastAxis } from "../dsl/checks.js";
import { perColumn } from "../dsl/rows.js";
import { nodeOf, type Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { parameter, type Variable } from "../dsl/variable.js";
import { type Axis, lengthOf } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { glorotInit, uniformInit } from "./initializers.js";
import { layer } from "./layer.js";

/** An affine map of a tensor's last axis, as `linear` makes it. */
export interface Linear<In extends string, Out extends string> {
  <R extends Names>(x: Tensor<[...R, In]>): Tensor<[...R, Out]>;
  readonly weight: Variable<[In, Out]>;
  readonly bias?: Variable<[Out]>;
}

export interface LinearOptions {
  readonly bias?: boolean;
  /** "fanIn", the default, is PyTorch's: all uniform within 1 / √inputs. "glorot" has a zero bias. */
  readonly init?: "fanIn" | "glorot";
}

/** x W + b. */
export function linear<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: LinearOptions = {},
): Linear<In, Out> {
  requireKnown("linear", options, ["bias", "init"]);
  const { bias: hasBias = true, init = "fanIn" } = options;
  checkedAxes("linear", [from, to]);
  if (init !== "fanIn" && init !== "glorot")
    fail("linear", `${described(init)} is none of: fanIn, glorot`);
  const fanIn = uniformInit(1 / Math.sqrt(Math.max(1, lengthOf(from))));
  const isGlorot = init === "glorot";
  const weight = parameter([from, to], isGlorot ? glorotInit(lengthOf(from), lengthOf(to)) : fanIn);
  const bias = hasBias ? parameter([to], isGlorot ? 0 : fanIn) : undefined;
  return layer({ weight, bias }, <R extends Names>(x: Tensor<[...R, In]>) => {
    requireLastAxis("linear", nodeOf("linear", x), from);
    const product = x.matmul<R, In, Out>(weight);
    return bias ? product.add(perColumn(bias, product)) : product;
  });
}
