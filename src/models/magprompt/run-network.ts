/** The encoder of a saved run, rebuilt from its method and options. */
import type { Pretrained } from "../../data/reading/load-pretrained.js";
import { variablesOf } from "../../dsl/tree.js";
import { indexInput, input } from "../../dsl/variable.js";
import type { Graph } from "../../graph/graph.js";
import { ArcgradError } from "../../ir/errors.js";
import { fixedValue } from "../../ir/size.js";
import { topologicalOrder } from "../../ir/traverse.js";
import type { Context, Item } from "../../train/context.js";
import { domainOf } from "../../train/domains/domain-of.js";
import { formsOf, isBatched, isMethod, type Method } from "../../train/method.js";
import type { Defaults, OptionsOf } from "../../train/options.js";
import { buildModel } from "../../train/wrap.js";
import type { Network } from "./pyg-networks.js";
import { pretrainedWeights } from "../../train/pretrained/weights.js";

/** Of two forms, the one for the kind of data at hand. */
function formOf({ name, run }: Pretrained, methods: object, { task }: Context<"graph">): Method {
  const key = run?.method.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const found: unknown = Object.entries(methods).find(([each]) => each === key)?.[1];
  const forms = isMethod(found) ? formsOf(found) : [];
  const usable = forms.filter((form) => domainOf(form).isWrappable && !form.takesPretrained);
  const form = usable.find(({ takes }) => (takes === "graphs") === (task === "graph")) ?? usable[0];
  if (form) return form;
  throw new ArcgradError(
    `${name} is a run of "${run?.method}", which is not a known method that trains a graph encoder. ` +
      `Give a run of one such as grace, or for your own method train magpromptFor({ ${key} }).`,
  );
}

/** A form for one graph expects labels of nodes. They are never filled: no embedding reads them. */
function contextFor(form: Method, { node }: Graph, context: Context<"graph">): Context<Item> {
  if (isBatched(form)) return context;
  const { classes, host } = context.labels;
  const [of, mask] = [indexInput("labels", [node], classes), input("split", [node], "bool")];
  return { ...context, task: "node", labels: { classes, host, of, train: mask, validation: mask } };
}

/** Only the variables that the run's embedding reads are kept. */
export function runNetwork(
  graph: Graph,
  from: Pretrained,
  methods: object,
  context: Context<"graph">,
): Network {
  const [form, options] = [formOf(from, methods, context), from.run?.options];
  const seen = contextFor(form, graph, context);
  const build = (view: Graph) => buildModel(form, view, options as OptionsOf<Defaults>, seen);
  const first = build(graph);
  const read = new Set(topologicalOrder([first.embedding.node]));
  const used = [...variablesOf(first.modules)].filter(([, { node }]) => read.has(node));
  for (const [path, variable] of used) {
    if (variable.axes.every(({ size }) => fixedValue(size) !== undefined)) continue;
    throw new ArcgradError(
      `${path} of ${from.name} is ${variable}, so it fits one graph only. ` +
        "Give a run whose encoder takes any graph.",
    );
  }
  function encode(view: Graph): ReturnType<Network["encode"]> {
    const { modules, embedding } = build(view);
    const own = variablesOf(modules);
    return {
      rows: embedding,
      standIns: used.map(([path, kept]) => [own.get(path)!.node, kept.node]),
    };
  }
  const modules = Object.fromEntries(used);
  return { modules, weights: pretrainedWeights(from, modules), encode };
}
