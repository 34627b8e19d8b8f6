import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import type { Tensor } from "../../dsl/tensor.js";
import { type Graph, propagate, symmetricWeights, withSelfLoops } from "../../graph/graph.js";
import { forPart } from "../../graph/mode.js";
import { type Axis, range } from "../../ir/axis.js";
import { relu } from "../activations.js";
import { dropout } from "../dropout.js";
import type { GraphLayer } from "./graph-layers.js";
import { layer } from "../layer.js";
import { linear } from "../linear.js";

/**
 * GCNII (Chen et al. 2020): H₀ = ReLU(X W), then `depth` times H = ReLU(S ((1 - β) I + β W)), with
 * S = (1 - α) Â H + α H₀ and β = log(λ / layer + 1).
 */
export function gcnii<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: {
    depth?: number | undefined;
    alpha?: number | undefined;
    lambda?: number | undefined;
    dropout?: number | undefined;
  } = {},
): GraphLayer<In, Out> {
  warnUnknown("gcnii", options, ["depth", "alpha", "lambda", "dropout"]);
  const { depth = 2, alpha = 0.1, lambda = 0.5, dropout: rate = 0 } = options;
  const embed = linear(from, to);
  const layers = range(depth).map(() => linear(to, to, { bias: false, init: "glorot" }));
  return layer({ embed, layers }, (plain: Graph, x: Tensor<["node", In]>) => {
    const graph = symmetricWeights(withSelfLoops(plain));
    const first: Tensor<["node", Out]> = relu(embed(dropout(x, rate, forPart(graph.mode, 0))));
    return layers.reduce((h, transform, k) => {
      const spread = propagate(graph, dropout(h, rate, forPart(graph.mode, k + 1)));
      const mixed = spread.mul(1 - alpha).add(first.mul(alpha));
      const beta = Math.log(lambda / (k + 1) + 1);
      return relu(mixed.mul(1 - beta).add(transform(mixed).mul(beta)));
    }, first);
  });
}
