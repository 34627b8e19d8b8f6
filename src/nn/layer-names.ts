/** Graph layers by name, so that a method can offer the kind of layer as an option. */
import type { Axis } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { denseLayer, gatLayer, gcnLayer, ginLayer, meanLayer, sageLayer } from "./graph-layers.js";
import type { GatOptions, GcnOptions, GinOptions, GraphLayer } from "./graph-layers.js";

/** The options of all named layers. Each layer takes those that it has. */
export type LayerOptions = GatOptions & GinOptions & GcnOptions;

/** Makes a layer between two axes, as `gcnLayer` does. */
export type LayerMaker<O = LayerOptions> = (
  from: Axis,
  to: Axis,
  options?: O,
) => GraphLayer<string, string>;

/** "dense" ignores the edges, and "constGat" is "gat" with constant attention. */
export type LayerName = "gcn" | "sage" | "mean" | "gin" | "gat" | "constGat" | "dense";

const makers: Record<LayerName, LayerMaker> = {
  gcn: gcnLayer,
  sage: sageLayer,
  mean: meanLayer,
  gin: ginLayer,
  gat: gatLayer,
  constGat: (from, to, options) => gatLayer(from, to, { ...options, constant: true }),
  dense: denseLayer,
};

type AnyLayerMaker = <In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options?: LayerOptions,
) => GraphLayer<In, Out>;

/** The function that makes layers of that name: `layerNamed("gat")(from, to, { heads: 4 })`. */
export function layerNamed(name: LayerName): AnyLayerMaker {
  if (Object.hasOwn(makers, name)) return makers[name] as AnyLayerMaker;
  return fail("layer", `"${name}" is none of: ${Object.keys(makers).join(", ")}`);
}
