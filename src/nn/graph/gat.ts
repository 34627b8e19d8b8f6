import { checkedAxes, described, requireKnown } from "../../dsl/checks.js";
import { where, zeros } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import { parameter } from "../../dsl/variable.js";
import { edgeSoftmax, type Graph, withSelfLoops } from "../../graph/graph.js";
import { axis, type Axis, lengthOf } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { leakyRelu } from "../activations.js";
import { dropout } from "../dropout.js";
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

/** Veličković et al. (2018): Σ_j softmax_j(LeakyReLU(a · [W h_i, W h_j])) W h_j, with self-loops. */
export function gatLayer<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: GatOptions = {},
): GraphLayer<In, Out> {
  requireKnown("gatLayer", options, GAT_OPTIONS);
  const { heads = 1, combine = "concat", dropout: rate = 0, constant, weighted, gain } = options;
  checkedAxes("gatLayer", [from, to]);
  if (!Number.isInteger(heads) || heads < 1)
    fail("gatLayer", `needs 1 or more heads, not ${described(heads)}`);
  if (combine !== "concat" && combine !== "mean") {
    fail("gatLayer", `${described(combine)} is none of: concat, mean`);
  }
  const width = combine === "concat" ? lengthOf(to) / heads : lengthOf(to);
  if (!Number.isInteger(width)) {
    fail("gatLayer", `${heads} heads cannot share a width of ${lengthOf(to)}; use a multiple`);
  }
  const [head, channel] = [axis("head", heads), axis("channel", width)];
  const weight = parameter([from, head, channel], glorotInit(lengthOf(from), heads * width, gain));
  const [sender, receiver] = [0, 1].map(() =>
    constant ? undefined : parameter([head, channel], glorotInit(heads, width, gain)),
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
