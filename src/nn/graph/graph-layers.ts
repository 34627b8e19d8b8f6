/** Message-passing layers. Each respects dropped edges, and gives finite values to lone nodes. */
import { checkedAxes, requireKnown, requireLastAxis } from "../../dsl/checks.js";
import { nodeOf, type Tensor } from "../../dsl/tensor.js";
import { parameter, type Variable } from "../../dsl/variable.js";
import { type Graph, meanWeights, requireGraph } from "../../graph/graph.js";
import { symmetricWeights, withSelfLoops } from "../../graph/graph.js";
import { type Axis, lengthOf } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { layer } from "../layer.js";
import { type Linear, linear } from "../linear.js";
import { hookedMessages } from "./messages.js";
import { mlp } from "../mlp.js";
import type { StackOptions } from "../stack.js";

/** Maps each node's row to a new one, using its neighbours. */
export type GraphLayer<In extends string, Out extends string> = (
  graph: Graph,
  h: Tensor<["node", In]>,
) => Tensor<["node", Out]>;

/** A layer that checks its arguments. */
export const graphLayer = <Parts extends object, In extends string, Out extends string>(
  name: string,
  from: Axis<In>,
  parts: Parts,
  apply: GraphLayer<In, Out>,
): GraphLayer<In, Out> & Readonly<Parts> =>
  layer(parts, (graph: Graph, h: Tensor<["node", In]>) => {
    requireGraph(name, graph, "(graph, h)");
    requireLastAxis(name, nodeOf(name, h), from);
    if (h.node.axes.length !== 2 || h.axes[0].name !== "node") {
      fail(name, `needs one row for each node, but got ${h}`);
    }
    return apply(graph, h);
  });

/** `propagate(graph, sent)`, open to a hook on the messages. `h` is the layer's input. */
function aggregate<M extends string>(
  graph: Graph,
  h: Tensor<["node", string]>,
  sent: Tensor<["node", M]>,
): Tensor<["node", M]> {
  const messages = hookedMessages(graph, h, sent.gather(graph.source));
  return messages.mul(graph.weight).sumBy(graph.target);
}

export interface GcnLayer<In extends string, Out extends string> extends GraphLayer<In, Out> {
  readonly project: Linear<In, Out>;
  readonly bias?: Variable<[Out]>;
}

export interface GcnOptions {
  readonly bias?: boolean;
  /** Scales a message by its source's outgoing degree, as DGL does. A symmetric graph is unaffected. */
  readonly outDegree?: boolean;
}

export const GCN_OPTIONS = ["bias", "outDegree"] as const;

/** Kipf and Welling (2017): D^-½ (A + I) D^-½ H W + b. */
export function gcnLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: GcnOptions = {},
): GcnLayer<In, Out> {
  requireKnown("gcnLayer", options, GCN_OPTIONS);
  const { bias: hasBias = true, outDegree } = options;
  checkedAxes("gcnLayer", [from, to]);
  const project = linear(from, to, { bias: false, init: "glorot" });
  const bias = hasBias ? parameter([to], 0) : undefined;
  return graphLayer("gcnLayer", from, { project, bias }, (graph, h) =>
    aggregate(symmetricWeights(withSelfLoops(graph), { outDegree }), h, project(h)).add(bias ?? 0),
  );
}

/** Hamilton et al. (2017): H W₁ + mean of the neighbours' H W₂, plus b. */
export function sageLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
): GraphLayer<In, Out> {
  checkedAxes("sageLayer", [from, to]);
  const [own, neighbours] = [linear(from, to), linear(from, to, { bias: false })];
  return graphLayer("sageLayer", from, { own, neighbours }, (graph, h) =>
    own(h).add(aggregate(meanWeights(graph), h, neighbours(h))),
  );
}

/** Mean pooling, the GCN form of Hamilton et al. (2017): D^-1 (A + I) H W + b. */
export function meanLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
): GraphLayer<In, Out> {
  checkedAxes("meanLayer", [from, to]);
  const [project, bias] = [linear(from, to, { bias: false, init: "glorot" }), parameter([to], 0)];
  return graphLayer("meanLayer", from, { project, bias }, (graph, h) =>
    aggregate(meanWeights(withSelfLoops(graph)), h, project(h)).add(bias),
  );
}

export interface GinOptions extends Pick<StackOptions, "norm" | "normDecay" | "activation"> {
  readonly learnEpsilon?: boolean;
  /** The width of the MLP's hidden layer. Default: that of the output. */
  readonly hidden?: number;
}

export const GIN_OPTIONS = ["learnEpsilon", "hidden", "norm", "normDecay", "activation"] as const;

/** Xu et al. (2019): MLP((1 + ε) H + A H), with one hidden layer. */
export function ginLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: GinOptions = {},
): GraphLayer<In, Out> {
  requireKnown("ginLayer", options, GIN_OPTIONS);
  const { learnEpsilon = false, hidden, ...style } = options;
  checkedAxes("ginLayer", [from, to]);
  const update = mlp([from, hidden ?? lengthOf(to), to], style);
  const epsilon = learnEpsilon ? parameter([], 0) : undefined;
  return graphLayer("ginLayer", from, { update, epsilon }, (graph, h) =>
    update(h.mul(epsilon?.add(1) ?? 1).add(aggregate(graph, h, h)), graph.mode),
  );
}

/** H W + b, which ignores the edges: `encoder(denseLayer, ...)` is an MLP. */
export function denseLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
): GraphLayer<In, Out> {
  const project = linear(from, to);
  return graphLayer("denseLayer", from, { project }, (_, h) => project(h));
}
