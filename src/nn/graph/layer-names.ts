/** Graph layers by name, so that a method can offer the kind of layer as an option. */
import { described, requireKnown } from "../../dsl/checks.js";
import type { Axis } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import type { EdgeOptions } from "./edge-input.js";
import { GAT_OPTIONS, gatLayer, type GatOptions, GATV2_OPTIONS, gatv2Layer } from "./gat.js";
import { GINE_OPTIONS, gineLayer } from "./gine.js";
import { denseLayer, GCN_OPTIONS, gcnLayer, GIN_OPTIONS, ginLayer } from "./graph-layers.js";
import type { GcnOptions, GinOptions, GraphLayer } from "./graph-layers.js";
import { meanLayer, sageLayer } from "./graph-layers.js";

/** The options of all named layers. Each layer takes those that it has. */
export type LayerOptions = GatOptions & GinOptions & GcnOptions & EdgeOptions;

/** Makes a layer between two axes, as `gcnLayer` does. */
export type LayerMaker<O = LayerOptions> = (
  from: Axis,
  to: Axis,
  options?: O,
) => GraphLayer<string, string>;

/** "dense" ignores the edges, and "constGat" is "gat" with constant attention. */
export type LayerName =
  "gcn" | "sage" | "mean" | "gin" | "gine" | "gat" | "gatv2" | "constGat" | "dense";

/** Takes the options of any named layer, and passes on those that this one has. */
const taking =
  (own: readonly string[], make: LayerMaker, fixed?: LayerOptions): LayerMaker =>
  (from, to, options = {}) => {
    requireKnown("layer", options, [...GAT_OPTIONS, ...GCN_OPTIONS, ...GINE_OPTIONS]);
    const known = Object.entries(options).filter(([name]) => own.includes(name));
    return make(from, to, { ...Object.fromEntries(known), ...fixed });
  };

const makers: Record<LayerName, LayerMaker> = {
  gcn: taking(GCN_OPTIONS, gcnLayer),
  sage: taking([], sageLayer),
  mean: taking([], meanLayer),
  gin: taking(GIN_OPTIONS, ginLayer),
  gine: taking(GINE_OPTIONS, gineLayer),
  gat: taking(GAT_OPTIONS, gatLayer),
  gatv2: taking(GATV2_OPTIONS, gatv2Layer),
  constGat: taking(GAT_OPTIONS, gatLayer, { constant: true }),
  dense: taking([], denseLayer),
};

type AnyLayerMaker = <In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options?: LayerOptions,
) => GraphLayer<In, Out>;

/** The function that makes layers of that name: `layerNamed("gat")(from, to, { heads: 4 })`. */
export function layerNamed(name: LayerName): AnyLayerMaker {
  if (Object.hasOwn(makers, name)) return makers[name] as AnyLayerMaker;
  return fail("layer", `${described(name)} is none of: ${Object.keys(makers).join(", ")}`);
}
