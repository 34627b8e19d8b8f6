/** Message-passing layers. Each respects dropped edges, and gives finite values to lone nodes. */
import type { Tensor } from "../dsl/tensor.js";
import { parameter } from "../dsl/variable.js";
import { edgeSoftmax, type Graph, meanWeights, propagate } from "../graph/graph.js";
import { symmetricWeights, withSelfLoops } from "../graph/graph.js";
import { axis, type Axis, lengthOf } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { leakyRelu } from "./activations.js";
import { dropout } from "./dropout.js";
import { glorotInit } from "./initializers.js";
import { layer } from "./layer.js";
import { linear } from "./linear.js";
import { mlp } from "./mlp.js";
import type { StackOptions } from "./stack.js";

export type GraphLayer<In extends string, Out extends string> = (
  graph: Graph,
  h: Tensor<["node", In]>,
) => Tensor<["node", Out]>;

/** Kipf and Welling (2017): D^-½ (A + I) D^-½ H W + b. */
export function gcnLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  { bias: hasBias = true } = {},
): GraphLayer<In, Out> {
  const project = linear(from, to, { bias: false, init: "glorot" });
  const bias = hasBias ? parameter([to], 0) : undefined;
  return layer({ project, bias }, (graph: Graph, h: Tensor<["node", In]>) =>
    propagate(symmetricWeights(withSelfLoops(graph)), project(h)).add(bias ?? 0),
  );
}

/** Hamilton et al. (2017): H W₁ + mean of the neighbours' H W₂, plus b. */
export function sageLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
): GraphLayer<In, Out> {
  const [own, neighbours] = [linear(from, to), linear(from, to, { bias: false })];
  return layer({ own, neighbours }, (graph: Graph, h: Tensor<["node", In]>) =>
    own(h).add(propagate(meanWeights(graph), neighbours(h))),
  );
}

export interface GinOptions extends Pick<StackOptions, "norm" | "activation"> {
  readonly learnEpsilon?: boolean;
}

/** Xu et al. (2019): MLP((1 + ε) H + A H), with one hidden layer as wide as the output. */
export function ginLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  { learnEpsilon = false, ...options }: GinOptions = {},
): GraphLayer<In, Out> {
  const update = mlp([from, lengthOf(to), to], options);
  const epsilon = learnEpsilon ? parameter([], 0) : undefined;
  return layer({ update, epsilon }, (graph: Graph, h: Tensor<["node", In]>) =>
    update(h.mul(epsilon?.add(1) ?? 1).add(propagate(graph, h)), graph.mode),
  );
}

export interface GatOptions {
  readonly heads?: number;
  /** "concat", the default, shares the output's width among the heads; "mean" gives each all of it. */
  readonly combine?: "concat" | "mean";
  /** The rate of dropout on the attention weights. */
  readonly dropout?: number;
}

/** Veličković et al. (2018): Σ_j softmax_j(LeakyReLU(a · [W h_i, W h_j])) W h_j, with self-loops. */
export function gatLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  { heads = 1, combine = "concat", dropout: rate = 0 }: GatOptions = {},
): GraphLayer<In, Out> {
  const width = combine === "concat" ? lengthOf(to) / heads : lengthOf(to);
  if (!Number.isInteger(width)) {
    fail("gatLayer", `${heads} heads cannot share a width of ${lengthOf(to)}; use a multiple`);
  }
  const [head, channel] = [axis("head", heads), axis("channel", width)];
  const weight = parameter([from, head, channel], glorotInit(lengthOf(from), heads * width));
  const [sender, receiver] = [0, 1].map(() => parameter([head, channel], glorotInit(heads, width)));
  const bias = parameter([to], 0);

  return layer({ weight, sender, receiver, bias }, (plain: Graph, h: Tensor<["node", In]>) => {
    const graph = withSelfLoops(plain);
    const z = h.contract(weight, [graph.node, head, channel]);
    const sent = z.mul(sender).sum(channel).gather(graph.source);
    const received = z.mul(receiver).sum(channel).gather(graph.target);
    const attention = edgeSoftmax(graph, leakyRelu(sent.add(received), 0.2));
    const messages = z.gather(graph.source).mul(dropout(attention, rate, graph.mode));
    const sums = messages.sumBy(graph.target);
    return (combine === "concat" ? sums : sums.mean(head)).reshape([graph.node, to]).add(bias);
  });
}
