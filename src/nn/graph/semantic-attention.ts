import { requireKnown } from "../../dsl/checks.js";
import { stack } from "../../dsl/functions.js";
import { softmax } from "../../dsl/rows.js";
import type { Tensor } from "../../dsl/tensor.js";
import { parameter } from "../../dsl/variable.js";
import type { Mode } from "../../graph/mode.js";
import { type Axis, lengthOf } from "../../ir/axis.js";
import { dropout } from "../dropout.js";
import { glorotInit } from "../initializers.js";
import { layer } from "../layer.js";
import { linear } from "../linear.js";

/**
 * Mixes several embeddings of the same nodes, such as one for each meta-path (Wang et al. 2019):
 * Σ_k softmax_k(the mean over the nodes of a · tanh(z_k W + b)) z_k. Dropout falls on a.
 */
export function semanticAttention<F extends string>(
  width: Axis<F>,
  options: { readonly dropout?: number } = {},
): <N extends string>(parts: readonly Tensor<[N, F]>[], mode: Mode) => Tensor<[N, F]> {
  requireKnown("semanticAttention", options, ["dropout"]);
  const project = linear(width, width, { init: "glorot" });
  const query = parameter([width], glorotInit(1, lengthOf(width)));
  return layer(
    { project, query },
    <N extends string>(parts: readonly Tensor<[N, F]>[], mode: Mode) => {
      const a = dropout(query, options.dropout ?? 0, mode);
      const scores = parts.map((z) => project<[N]>(z).tanh().matmul<[N], F>(a).mean());
      const all: Tensor<["part", N, F]> = stack(parts, "part");
      return all.mul(softmax(stack(scores, "part"))).sum(0);
    },
  );
}
