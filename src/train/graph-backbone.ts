/** A frozen graph network whose messages a prompt can change. */
import type { Pretrained } from "../data/load-pretrained.js";
import { after } from "../dsl/effects.js";
import type { Tensor } from "../dsl/tensor.js";
import { type Modules, variablesOf } from "../dsl/tree.js";
import { type Assignment, scalar } from "../dsl/variable.js";
import type { Graph } from "../graph/graph.js";
import { pool } from "../graph/pool.js";
import { type Axis, axis, lengthOf } from "../ir/axis.js";
import { ArcgradError } from "../ir/errors.js";
import { typeText } from "../ir/node.js";
import { fixedValue } from "../ir/size.js";
import { topologicalOrder } from "../ir/traverse.js";
import { type MessageHook, withMessageHook } from "../nn/messages.js";
import type { Context } from "./context.js";
import { formsOf, isMethod, type Method } from "./method.js";
import type { Defaults, OptionsOf } from "./options.js";
import { pretrainedWeights } from "./pretrained.js";
import { type Network, pygNetwork, type PygShape, storedPygNetwork } from "./pyg-networks.js";
import { buildModel } from "./wrap.js";

export interface GraphBackbone {
  /** Its variables and their stored values, for the model's `modules` and `weights`. */
  readonly modules: Modules;
  readonly weights: readonly Assignment[];
  /** The axes of each layer's input and of its messages. */
  readonly sites: readonly { readonly input: Axis; readonly message: Axis }[];
  readonly out: Axis<"embedding">;
  /** A row for each graph, with one hook for each site. Rows of nodes are averaged. */
  embed(graph: Graph, hooks?: readonly MessageHook[]): Tensor<["graph", "embedding"]>;
}

export interface GraphBackboneOptions {
  /** The methods whose saved runs it can take, by their names in camel case. */
  readonly methods: Readonly<Record<string, unknown>>;
  /** The network of random weights to use when nothing is pretrained. */
  readonly otherwise: PygShape;
}

function formOfRun(from: Pretrained, name: string, { task }: Context<"graph">, methods: object) {
  const key = name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const found: unknown = Object.entries(methods).find(([each]) => each === key)?.[1];
  const forms = isMethod(found) ? formsOf(found).filter(({ domain }) => !domain) : [];
  const usable = forms.filter(({ takesPretrained }) => !takesPretrained);
  const form = usable.find(({ takes }) => (takes === "graphs") === (task === "graph")) ?? usable[0];
  if (form) return form;
  throw new ArcgradError(
    `${from.name} is a run of "${name}", which is not a known method that trains a graph encoder. ` +
      `Give a run of one such as grace or graphcl, or for your own method train magpromptFor({ ${key} }).`,
  );
}

/** The embedding of a saved run, with the variables that it reads. */
function runNetwork(
  graph: Graph,
  from: Pretrained,
  form: Method,
  context: Context<"graph">,
): Network {
  const options = from.run?.options as OptionsOf<Defaults>;
  const build = (view: Graph) => buildModel(form, view, options, context);
  const first = build(graph);
  const read = new Set(topologicalOrder([first.embedding.node]));
  const used = [...variablesOf(first.modules)].filter(([, { node }]) => read.has(node));
  const bound = used.find(([, { axes }]) =>
    axes.some(({ size }) => fixedValue(size) === undefined),
  );
  if (bound) {
    throw new ArcgradError(
      `${bound[0]} of ${from.name} is ${typeText(bound[1].node)}, so it fits one graph only. ` +
        "Give a run whose encoder takes any graph.",
    );
  }
  function encode(view: Graph): Tensor<[string, string]> {
    // Each build makes variables of its own, which are put back to those of the first.
    const again = build(view);
    const own = variablesOf(again.modules);
    const shared = used.map(([path, next]) => ({ variable: own.get(path)!, next }));
    return after(shared, again.embedding);
  }
  const modules = Object.fromEntries(used);
  return {
    modules,
    weights: pretrainedWeights(from, modules),
    encode,
  };
}

/** The layers whose messages reach the output, each with its place in the order of use. */
function sitesOf(graph: Graph, encode: Network["encode"]) {
  const seen: { input: Axis; message: Axis; place: number; marker: Tensor<[]> }[] = [];
  const mark: MessageHook = ({ input, values }) => {
    const marker = scalar(1);
    seen.push({ input: input.axes[1], message: values.axes[1], place: seen.length, marker });
    return values.mul(marker);
  };
  const read = new Set(topologicalOrder([encode(withMessageHook(graph, mark)).node]));
  return seen.filter(({ marker }) => read.has(marker.node));
}

function networkFor(
  graph: Graph,
  context: Context<"graph">,
  options: GraphBackboneOptions,
): Network {
  const { pretrained } = context;
  if (!pretrained) return pygNetwork(graph.feature, options.otherwise);
  if (!pretrained.run) return storedPygNetwork(graph.feature, pretrained);
  const form = formOfRun(pretrained, pretrained.run.method, context, options.methods);
  return runNetwork(graph, pretrained, form, context);
}

/** The network of `context.pretrained`: a saved run, or a GCN or GIN from PyTorch Geometric. */
export function graphBackbone(
  graph: Graph,
  context: Context<"graph">,
  options: GraphBackboneOptions,
): GraphBackbone {
  const { modules, weights, encode } = networkFor(graph, context, options);
  const sites = sitesOf(graph, encode);
  if (sites.length === 0) {
    throw new ArcgradError(
      `The network of ${context.pretrained?.name} has no layer whose messages can be changed. ` +
        "Give one that is made of GCN, SAGE, mean, GIN or GAT layers.",
    );
  }
  const out = axis("embedding", lengthOf(encode(graph).axes[1]));
  function embed(view: Graph, hooks: readonly MessageHook[] = []) {
    const hookAt = new Map(sites.map(({ place }, k) => [place, hooks.at(k)]));
    let place = 0;
    const rows = encode(withMessageHook(view, (own) => hookAt.get(place++)?.(own) ?? own.values));
    const isPooled = rows.axes[0].name === "graph";
    return (
      isPooled ? rows.rename(0, view.graph) : pool(view, rows.rename(0, view.node), "mean")
    ).rename(-1, out);
  }
  return {
    modules,
    weights,
    sites,
    out,
    embed,
  };
}
