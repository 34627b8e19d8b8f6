/** Message-passing layers. Each respects dropped edges, and gives finite values to lone nodes. */
import { checkedAxes, requireKnown, requireLastAxis } from "../dsl/checks.js";
import { where, zeros } from "../dsl/functions.js";
import { nodeOf, type Tensor } from "../dsl/tensor.js";
import { parameter, type Variable } from "../dsl/variable.js";
import { edgeSoftmax, type Graph, meanWeights, requireGraph } from "../graph/graph.js";
import { symmetricWeights, withSelfLoops } from "../graph/graph.js";
import { axis, type Axis, lengthOf } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { leakyRelu } from "./activations.js";
import { dropout } from "./dropout.js";
import { glorotInit } from "./initializers.js";
import { layer } from "./layer.js";
import { type Linear, linear } from "./linear.js";
import { hasMessageHook, hookedMessages } from "./messages.js";
import { mlp } from "./mlp.js";
import type { StackOptions } from "./stack.js";

/** Maps each node's row to a new one, using its neighbours. */
export type GraphLayer<In extends string, Out extends string> = (
  graph: Graph,
  h: Tensor<["node", In]>,
) => Tensor<["node", Out]>;

export const OPTIONS_OF = {
  gcn: ["bias", "outDegree"],
  gin: ["learnEpsilon", "hidden", "norm", "normDecay", "activation"],
  gat: ["heads", "combine", "dropout", "constant", "weighted"],
};

/** A layer that checks its arguments. */
const graphLayer = <Parts extends object, In extends string, Out extends string>(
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

/** Kipf and Welling (2017): D^-½ (A + I) D^-½ H W + b. */
export function gcnLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: GcnOptions = {},
): GcnLayer<In, Out> {
  requireKnown("gcnLayer", options, OPTIONS_OF.gcn);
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

/** Xu et al. (2019): MLP((1 + ε) H + A H), with one hidden layer. */
export function ginLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: GinOptions = {},
): GraphLayer<In, Out> {
  requireKnown("ginLayer", options, OPTIONS_OF.gin);
  const { learnEpsilon = false, hidden, ...style } = options;
  checkedAxes("ginLayer", [from, to]);
  const update = mlp([from, hidden ?? lengthOf(to), to], style);
  const epsilon = learnEpsilon ? parameter([], 0) : undefined;
  return graphLayer("ginLayer", from, { update, epsilon }, (graph, h) =>
    update(h.mul(epsilon?.add(1) ?? 1).add(aggregate(graph, h, h)), graph.mode),
  );
}

export interface GatOptions {
  readonly heads?: number;
  /** "concat", the default, shares the output's width among the heads; "mean" gives each all of it. */
  readonly combine?: "concat" | "mean";
  /** The rate of dropout on the attention weights. */
  readonly dropout?: number;
  /** ConstGAT: each neighbour gets the same weight, and there are no scores to learn. */
  readonly constant?: boolean;
  /** Multiplies each edge's share by its weight before normalising, so weights get a gradient. */
  readonly weighted?: boolean;
}

/** A hook sees the heads of a message side by side. */
function messagesOf(
  graph: Graph,
  h: Tensor<["node", string]>,
  z: Tensor<["node", "head", "channel"]>,
) {
  if (!hasMessageHook(graph)) return z.gather(graph.source);
  const [node, head, channel] = z.axes;
  const joined = z.reshape([node, axis("message", lengthOf(head) * lengthOf(channel))]);
  return hookedMessages(graph, h, joined.gather(graph.source)).reshape([graph.edge, head, channel]);
}

/** Veličković et al. (2018): Σ_j softmax_j(LeakyReLU(a · [W h_i, W h_j])) W h_j, with self-loops. */
export function gatLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: GatOptions = {},
): GraphLayer<In, Out> {
  requireKnown("gatLayer", options, OPTIONS_OF.gat);
  const { heads = 1, combine = "concat", dropout: rate = 0, constant = false, weighted } = options;
  checkedAxes("gatLayer", [from, to]);
  if (!Number.isInteger(heads) || heads < 1)
    fail("gatLayer", `needs 1 or more heads, not ${heads}`);
  if (combine !== "concat" && combine !== "mean") {
    fail("gatLayer", `"${combine}" is none of: concat, mean`);
  }
  const width = combine === "concat" ? lengthOf(to) / heads : lengthOf(to);
  if (!Number.isInteger(width)) {
    fail("gatLayer", `${heads} heads cannot share a width of ${lengthOf(to)}; use a multiple`);
  }
  const [head, channel] = [axis("head", heads), axis("channel", width)];
  const weight = parameter([from, head, channel], glorotInit(lengthOf(from), heads * width));
  const [sender, receiver] = [0, 1].map(() =>
    constant ? undefined : parameter([head, channel], glorotInit(heads, width)),
  );
  const bias = parameter([to], 0);

  return graphLayer("gatLayer", from, { weight, sender, receiver, bias }, (plain, h) => {
    const graph = withSelfLoops(plain);
    const z = h.contract(weight, [graph.node, head, channel]);
    const sent = sender && z.mul(sender).sum(channel).gather(graph.source);
    const received = receiver && z.mul(receiver).sum(channel).gather(graph.target);
    const scores = sent && received ? sent.add(received) : zeros([graph.edge, head]);
    const logWeights = where(graph.weight.greater(0), graph.weight, 1).log();
    const shaped = leakyRelu(scores, 0.2);
    const attention = edgeSoftmax(graph, weighted ? shaped.add(logWeights) : shaped);
    const messages = messagesOf(graph, h, z).mul(dropout(attention, rate, graph.mode));
    const sums = messages.sumBy(graph.target);
    return (combine === "concat" ? sums : sums.mean(head)).reshape([graph.node, to]).add(bias);
  });
}

/** H W + b, which ignores the edges: `encoder(denseLayer, ...)` is an MLP. */
export function denseLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
): GraphLayer<In, Out> {
  const project = linear(from, to);
  return graphLayer("denseLayer", from, { project }, (_, h) => project(h));
}
