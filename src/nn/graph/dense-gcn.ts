import { arange, concat, joinAxes, where } from "../../dsl/functions.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import type { Tensor } from "../../dsl/tensor.js";
import { type Axis, lengthOf, range } from "../../ir/axis.js";
import { layer } from "../layer.js";
import { linear } from "../linear.js";
import { mlp } from "../mlp.js";
import { widthAxis } from "../stack.js";

/** A batch of weighted adjacency matrices, padded with zeros. Weights may be negative. */
export type DenseGraphs = Tensor<["graph", "node", "other"]>;

export type DenseGcn<In extends string, Out extends string> = (
  adjacency: DenseGraphs,
  x: Tensor<["graph", "node", In]>,
) => Tensor<["graph", "node", Out]>;

/**
 * The node network of Jo et al. (2022): `depth` GCN layers with tanh, then an MLP on the features and
 * every layer's output. The diagonal counts as 1, and a degree as at least 1.
 */
export function denseGcn<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: { width?: number | undefined; depth?: number | undefined } = {},
): DenseGcn<In, Out> {
  warnUnknown("denseGcn", options, ["width", "depth"]);
  const { width = 32, depth = 3 } = options;
  const axes: Axis[] = [from, ...range(depth).map(() => widthAxis("hidden", width))];
  const layers = axes.slice(1).map((next, k) => linear(axes[k], next, { init: "glorot" }));
  const joined = joinAxes("joined", axes);
  const inner = 2 * lengthOf(joined);
  const head = mlp([joined, inner, inner, to], { activation: "elu" });
  return layer({ layers, head }, (adjacency: DenseGraphs, x: Tensor<["graph", "node", In]>) => {
    const [, node, other] = adjacency.axes;
    const isLoop = arange(node).broadcast([node, other]).equal(arange(other));
    const looped = where(isLoop, 1, adjacency);
    const scale = looped.sum(other).maximum(1).rsqrt();
    const outputs: Tensor<["graph", "node", string]>[] = [x];
    for (const [k, map] of layers.entries()) {
      const messages = outputs[k].mul(scale).rename(node, other);
      outputs.push(map(looped.matmul(messages).mul(scale)).tanh());
    }
    return head(concat(outputs, -1, joined));
  });
}
