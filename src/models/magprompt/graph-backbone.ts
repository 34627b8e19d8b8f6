/** A frozen graph network whose messages a prompt can change. */
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import { Tensor } from "../../dsl/tensor.js";
import type { Modules } from "../../dsl/tree.js";
import type { Names } from "../../dsl/types.js";
import type { Assignment } from "../../dsl/variable.js";
import type { Graph } from "../../graph/graph.js";
import { pool } from "../../graph/pool.js";
import { type Axis, axis, lengthOf } from "../../ir/axis.js";
import { alias } from "../../ir/build.js";
import { ArcgradError } from "../../ir/errors.js";
import { substitute, topologicalOrder } from "../../ir/traverse.js";
import {
  hookedMessages,
  type MessageHook,
  type Messages,
  withMessageHook,
} from "../../nn/graph/messages.js";
import type { Context } from "../../train/context.js";
import { type Network, pygNetwork, type PygShape, storedPygNetwork } from "./pyg-networks.js";
import { runNetwork } from "./run-network.js";

/** A frozen graph network with a place for a hook on each layer's messages. */
export interface GraphBackbone {
  /** Its variables and their stored values, for the model's `modules` and `weights`. */
  readonly modules: Modules;
  readonly weights: readonly Assignment[];
  /** The axes of each layer's input and of its messages. */
  readonly sites: readonly { readonly input: Axis; readonly message: Axis }[];
  readonly out: Axis<"embedding">;
  /** A row for each graph, with a hook for each site. Rows of nodes are averaged. */
  embed(graph: Graph, hooks?: readonly MessageHook[]): Tensor<["graph", "embedding"]>;
}

/** Which saved runs `graphBackbone` can open, and what it builds without weights. */
export interface GraphBackboneOptions {
  /** The methods whose saved runs it can take, by their names in camel case. */
  readonly methods: Readonly<Record<string, unknown>>;
  /** The network of random weights to use when nothing is pretrained. */
  readonly otherwise: PygShape;
}

/** The network's output, and the messages that reach it, each marked so that it can be replaced. */
function trace(network: Network, graph: Graph) {
  const seen: (Messages & { marked: Messages["values"] })[] = [];
  const mark: MessageHook = (messages) => {
    const marked: Messages["values"] = new Tensor(alias(messages.values.node));
    seen.push({ ...messages, marked });
    return marked;
  };
  const { rows, standIns } = network.encode(withMessageHook(graph, mark));
  const read = new Set(topologicalOrder([rows.node]));
  return { rows, standIns, sites: seen.filter(({ marked }) => read.has(marked.node)) };
}

/** Each hook sees its layer's input as the hooks before it have changed it. */
function hookedRows(network: Network, view: Graph, hooks: readonly MessageHook[]) {
  const { rows, standIns, sites } = trace(network, view);
  const replacements = new Map(standIns);
  const now = <A extends Names>({ node }: Tensor<A>): Tensor<A> =>
    new Tensor(substitute([node], replacements)[0]);
  for (const [k, { graph, input, values, marked }] of sites.entries()) {
    const hook = hooks.at(k) ?? ((messages) => messages.values);
    const hooked = withMessageHook({ ...graph, weight: now(graph.weight) }, hook);
    replacements.set(marked.node, hookedMessages(hooked, now(input), now(values)).node);
  }
  return now(rows);
}

function networkFor(graph: Graph, context: Context<"graph">, options: GraphBackboneOptions) {
  const { pretrained } = context;
  if (!pretrained) return pygNetwork(graph.feature, options.otherwise);
  if (!pretrained.run) return storedPygNetwork(graph.feature, pretrained);
  return runNetwork(graph, pretrained, options.methods, context);
}

/** The network of `context.pretrained`: a saved run, or a GCN or GIN from PyTorch Geometric. */
export function graphBackbone(
  graph: Graph,
  context: Context<"graph">,
  options: GraphBackboneOptions,
): GraphBackbone {
  warnUnknown("graphBackbone", options, ["methods", "otherwise"], { isShared: true });
  const network = networkFor(graph, context, options);
  const { rows, sites } = trace(network, graph);
  if (sites.length === 0) {
    throw new ArcgradError(
      `The network of ${context.pretrained?.name} has no layer whose messages can be changed. ` +
        "Give one that is made of GCN, SAGE, mean, GIN or GAT layers.",
    );
  }
  const out = axis("embedding", lengthOf(rows.axes[1]));
  return {
    modules: network.modules,
    weights: network.weights,
    sites: sites.map(({ input, values }) => ({ input: input.axes[1], message: values.axes[1] })),
    out,
    embed(view, hooks = []) {
      const h = hookedRows(network, view, hooks).rename(-1, out);
      if (h.axes[0].name === "graph") return h.rename(0, view.graph);
      return pool(view, h.rename(0, view.node), "mean");
    },
  };
}
