import { checkedAxes, requireKnown } from "../../dsl/checks.js";
import { parameter } from "../../dsl/variable.js";
import { NO_EDGE_FEATURES } from "../../graph/edge-features.js";
import { type Axis, lengthOf } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { relu } from "../activations.js";
import { linear } from "../linear.js";
import { mlp } from "../mlp.js";
import { edgeInput, type EdgeOptions } from "./edge-input.js";
import { GIN_OPTIONS, type GinOptions, graphLayer, type GraphLayer } from "./graph-layers.js";
import { hookedMessages } from "./messages.js";

export const GINE_OPTIONS = [...GIN_OPTIONS, "edgeFeature"] as const;

/**
 * Hu et al. (2020): MLP((1 + ε) h_i + Σ_j ReLU(h_j + W e_ji + b)), a GIN that reads edge features.
 * It needs the option `edgeFeature: graph.edgeFeature`.
 */
export function gineLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: GinOptions & EdgeOptions = {},
): GraphLayer<In, Out> {
  requireKnown("gineLayer", options, GINE_OPTIONS);
  const { learnEpsilon = false, hidden, edgeFeature, ...style } = options;
  checkedAxes("gineLayer", [from, to]);
  if (!edgeFeature) {
    const isAsked = "edgeFeature" in options;
    fail("gineLayer", isAsked ? NO_EDGE_FEATURES : "give it { edgeFeature: graph.edgeFeature }");
  }
  const edges = linear(edgeFeature, from);
  const update = mlp([from, hidden ?? lengthOf(to), to], style);
  const epsilon = learnEpsilon ? parameter([], 0) : undefined;
  return graphLayer("gineLayer", from, { edges, update, epsilon }, (graph, h) => {
    const sent = relu(
      h.gather(graph.source).add(edges(edgeInput("gineLayer", graph, edgeFeature))),
    );
    const sums = hookedMessages(graph, h, sent).mul(graph.weight).sumBy(graph.target);
    return update(h.mul(epsilon?.add(1) ?? 1).add(sums), graph.mode);
  });
}
