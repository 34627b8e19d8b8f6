import type { Tensor } from "../dsl/tensor.js";
import type { Graph } from "../graph/graph.js";
import { forPart } from "../graph/mode.js";
import type { Axis } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { dropout } from "./dropout.js";
import type { GraphLayer } from "./graph-layers.js";
import { layer } from "./layer.js";
import { finishes, type StackOptions, widthAxis } from "./stack.js";

export interface Encoder<In extends string = "feature"> {
  /** Encodes the graph's features, or `x` in their place. */
  (graph: Graph, x?: Tensor<["node", In]>): Tensor<["node", "embedding"]>;
  readonly out: Axis<"embedding">;
  /** The output of each layer. */
  outputs(graph: Graph, x?: Tensor<["node", In]>): Tensor<["node", string]>[];
}

/** Graph layers of the given widths, one after another: `encoder(gcnLayer, feature, [512, 256])`. */
export function encoder<In extends string>(
  makeLayer: (from: Axis, to: Axis) => GraphLayer<string, string>,
  input: Axis<In>,
  widths: readonly number[],
  { activateLast = true, ...options }: StackOptions = {},
): Encoder<In> {
  const out = widthAxis("embedding", widths.at(-1) ?? fail("widths", "give at least one"));
  const axes = [input, ...widths.slice(0, -1).map((width) => widthAxis("hidden", width)), out];
  const layers = axes.slice(1).map((to, k) => makeLayer(axes[k], to));
  const after = finishes(axes, { ...options, activateLast });

  function outputs(
    graph: Graph,
    x: Tensor<["node", string]> = graph.x,
  ): Tensor<["node", string]>[] {
    let h = x;
    return layers.map((step, k) => {
      const [inputMode, mode] = [forPart(graph.mode, 2 * k), forPart(graph.mode, 2 * k + 1)];
      const output = step({ ...graph, mode }, dropout(h, options.dropout ?? 0, inputMode));
      return (h = (after[k]?.(output, mode) ?? output).rename(0, graph.node));
    });
  }

  const apply = (graph: Graph, x?: Tensor<["node", In]>) =>
    outputs(graph, x).at(-1)!.rename(-1, out);
  return layer({ layers, after, out, outputs }, apply);
}
