import { requireKnown } from "../../dsl/checks.js";
import type { Tensor } from "../../dsl/tensor.js";
import { type Graph, requireGraph } from "../../graph/graph.js";
import { forPart } from "../../graph/mode.js";
import type { Axis } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { dropout } from "../dropout.js";
import { layer } from "../layer.js";
import type { EdgeOptions } from "./edge-input.js";
import { type LayerMaker, type LayerName, layerNamed, type LayerOptions } from "./layer-names.js";
import { skipConnections, type SkipName } from "./skips.js";
import { finishes, STACK_OPTIONS, type StackOptions, widthAxis } from "../stack.js";

/** A stack of graph layers, as `encoder` makes it. */
export interface Encoder<In extends string = "feature"> {
  /** Encodes the graph's features, or `x` in their place. */
  (graph: Graph, x?: Tensor<["node", In]>): Tensor<["node", "embedding"]>;
  readonly out: Axis<"embedding">;
  /** The output of each layer. */
  outputs(graph: Graph, x?: Tensor<["node", In]>): Tensor<["node", string]>[];
}

/** What `encoder` takes. `O` is the options of its kind of layer. */
export interface EncoderOptions<O = LayerOptions> extends StackOptions, EdgeOptions {
  /** The options of each layer, such as `{ heads: 4 }`. */
  readonly layer?: O;
  /** Takes the place of `layer` for the last one. */
  readonly lastLayer?: O;
  /** Skip connections. Default "none". */
  readonly skip?: SkipName;
}

/** The MLP within a named layer has the norm and the activation of the stack. */
function inStack(name: LayerName, { norm, normDecay, activation }: StackOptions): LayerMaker {
  return (from, to, own) => layerNamed(name)(from, to, { norm, normDecay, activation, ...own });
}

/**
 * Graph layers of the given widths, one after another: `encoder(gcnLayer, feature, [512, 256])`.
 * The kind of layer may be given by its name, as in `encoder("gcn", ...)`. The option `edgeFeature`
 * goes to each layer, and a named one that reads no edge features passes over it.
 */
export function encoder<In extends string, O = LayerOptions>(
  kind: LayerName | LayerMaker<O>,
  input: Axis<In>,
  widths: readonly number[],
  given: EncoderOptions<NoInfer<O>> = {},
): Encoder<In> {
  requireKnown("encoder", given, [...STACK_OPTIONS, "layer", "lastLayer", "skip", "edgeFeature"]);
  const { activateLast = true, ...options } = given;
  const out = widthAxis("embedding", widths.at(-1) ?? fail("widths", "give at least one"));
  const axes = [input, ...widths.slice(0, -1).map((width) => widthAxis("hidden", width)), out];
  const makeLayer = typeof kind === "function" ? kind : (inStack(kind, options) as LayerMaker<O>);
  const { layer: each, lastLayer = each } = options;
  const withEdges = (own?: O) =>
    "edgeFeature" in options ? ({ edgeFeature: options.edgeFeature, ...own } as O) : own;
  const layers = axes
    .slice(1)
    .map((to, k) => makeLayer(axes[k], to, withEdges(to === out ? lastLayer : each)));
  const skip = skipConnections(options.skip ?? "none", axes);
  const after = finishes(axes, { ...options, activateLast });

  function outputs(graph: Graph, x?: Tensor<["node", string]>): Tensor<["node", string]>[] {
    requireGraph("encoder", graph, "(graph) or (graph, x)");
    const states = [x ?? graph.x];
    for (const [k, step] of layers.entries()) {
      const [inputMode, mode] = [forPart(graph.mode, 2 * k), forPart(graph.mode, 2 * k + 1)];
      const h = dropout(skip.input(states), options.dropout ?? 0, inputMode);
      const output = skip.output(states, step({ ...graph, mode }, h));
      states.push((after[k]?.(output, mode) ?? output).rename(0, graph.node));
    }
    return states.slice(1);
  }

  const apply = (graph: Graph, x?: Tensor<["node", In]>) =>
    outputs(graph, x).at(-1)!.rename(-1, out);
  return layer({ layers, after, skips: skip.projections, out, outputs }, apply);
}
