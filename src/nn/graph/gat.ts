import { checkedAxes, described, requireKnown } from "../../dsl/checks.js";
import { concat, where, zeros } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import { parameter } from "../../dsl/variable.js";
import { edgeSoftmax, type Graph, withSelfLoops } from "../../graph/graph.js";
import { axis, type Axis, lengthOf } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { leakyRelu } from "../activations.js";
import { dropout } from "../dropout.js";
import { edgeInput, type EdgeOptions } from "./edge-input.js";
import { graphLayer, type GraphLayer } from "./graph-layers.js";
import { glorotInit } from "../initializers.js";
import { hasMessageHook, hookedMessages } from "./messages.js";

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
  /** Scales the starting weights. Default 1, as in PyG; DGL has √2. */
  readonly gain?: number;
}

export const GAT_OPTIONS = ["heads", "combine", "dropout", "constant", "weighted", "gain"] as const;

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

/** The axes of the heads, and all that follows from the scores, which GAT and GATv2 share. */
function attentionHeads<Out extends string>(
  name: string,
  from: Axis,
  to: Axis<Out>,
  { heads = 1, combine = "concat", dropout: rate = 0, weighted, gain }: GatOptions,
) {
  checkedAxes(name, [from, to]);
  if (!Number.isInteger(heads) || heads < 1)
    fail(name, `needs 1 or more heads, not ${described(heads)}`);
  if (combine !== "concat" && combine !== "mean") {
    fail(name, `${described(combine)} is none of: concat, mean`);
  }
  const width = combine === "concat" ? lengthOf(to) / heads : lengthOf(to);
  if (!Number.isInteger(width)) {
    fail(name, `${heads} heads cannot share a width of ${lengthOf(to)}; use a multiple`);
  }
  const [head, channel] = [axis("head", heads), axis("channel", width)];
  const projection = <In extends string>(input: Axis<In>) =>
    parameter([input, head, channel], glorotInit(lengthOf(input), heads * width, gain));
  const scorer = () => parameter([head, channel], glorotInit(heads, width, gain));

  function attend(
    graph: Graph,
    scores: Tensor<["edge", "head"]>,
    messages: Tensor<["edge", "head", "channel"]>,
  ): Tensor<["node", Out]> {
    const logWeights = where(graph.weight.greater(0), graph.weight, 1).log();
    const attention = edgeSoftmax(graph, weighted ? scores.add(logWeights) : scores);
    const sums = messages.mul(dropout(attention, rate, graph.mode)).sumBy(graph.target);
    return (combine === "concat" ? sums : sums.mean(head)).reshape([graph.node, to]);
  }
  return { head, channel, projection, scorer, attend };
}

/** Veličković et al. (2018): Σ_j softmax_j(LeakyReLU(a · [W h_i, W h_j])) W h_j, with self-loops. */
export function gatLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: GatOptions = {},
): GraphLayer<In, Out> {
  requireKnown("gatLayer", options, GAT_OPTIONS);
  const { head, channel, projection, scorer, attend } = attentionHeads(
    "gatLayer",
    from,
    to,
    options,
  );
  const weight = projection(from);
  const [sender, receiver] = options.constant ? [] : [scorer(), scorer()];
  const bias = parameter([to], 0);

  return graphLayer("gatLayer", from, { weight, sender, receiver, bias }, (plain, h) => {
    const graph = withSelfLoops(plain);
    const z = h.contract(weight, [graph.node, head, channel]);
    const sent = sender && z.mul(sender).sum(channel).gather(graph.source);
    const received = receiver && z.mul(receiver).sum(channel).gather(graph.target);
    const scores = sent && received ? sent.add(received) : zeros([graph.edge, head]);
    return attend(graph, leakyRelu(scores, 0.2), messagesOf(graph, h, z)).add(bias);
  });
}

export type Gatv2Options = Omit<GatOptions, "constant"> & EdgeOptions;

export const GATV2_OPTIONS = [
  "heads",
  "combine",
  "dropout",
  "weighted",
  "gain",
  "edgeFeature",
] as const;

/** The features of the edges, and for each node's self-loop the mean of those that enter it. */
function withLoopRows(
  { source, target, weight }: Graph,
  rows: Tensor<["edge", "edgeFeature"]>,
  looped: Axis<"edge">,
): Tensor<["edge", "edgeFeature"]> {
  const counts = weight.greater(0).and(source.notEqual(target)).toF32();
  const means = rows.mul(counts).sumBy(target).div(counts.sumBy(target).maximum(1));
  return concat([rows, means], 0, looped);
}

/**
 * Brody et al. (2022): Σ_j softmax_j(a · LeakyReLU(S h_j + R h_i + W e_ji)) S h_j, with self-loops.
 * Unlike in GAT, each node may rank its neighbours differently. It reads edge features only if it
 * is given `edgeFeature`.
 */
export function gatv2Layer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: Gatv2Options = {},
): GraphLayer<In, Out> {
  const name = "gatv2Layer";
  requireKnown(name, options, GATV2_OPTIONS);
  const { head, channel, projection, scorer, attend } = attentionHeads(name, from, to, options);
  const end = () => ({ weight: projection(from), bias: parameter([head, channel], 0) });
  const { edgeFeature } = options;
  const [sender, receiver, edges] = [end(), end(), edgeFeature && projection(edgeFeature)];
  const [attention, bias] = [scorer(), parameter([to], 0)];

  return graphLayer(name, from, { sender, receiver, edges, attention, bias }, (plain, h) => {
    const graph = withSelfLoops(plain);
    const [sent, received] = [sender, receiver].map((own) =>
      h.contract(own.weight, [graph.node, head, channel]).add(own.bias),
    );
    let pairs = sent.gather(graph.source).add(received.gather(graph.target));
    if (edges) {
      const rows = withLoopRows(plain, edgeInput(name, plain, edges.axes[0]), graph.edge);
      pairs = pairs.add(rows.contract(edges, [graph.edge, head, channel]));
    }
    const scores = leakyRelu(pairs, 0.2).mul(attention).sum(channel);
    return attend(graph, scores, messagesOf(graph, h, sent)).add(bias);
  });
}
