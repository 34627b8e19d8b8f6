/** What a method is: options, the data that it takes, and a function from a graph to a model. */
import { KIND_NAMES, type LoadedData } from "../data/core/dataset.js";
import { KINDS } from "../data/kinds/kinds.js";
import { described, requireKnown } from "../dsl/checks.js";
import type { SvmKernel } from "../eval/classifiers/svm.js";
import type { BatchData, GraphData } from "../graph/graph-data.js";
import type { Graph } from "../graph/graph.js";
import { ArcgradError } from "../ir/errors.js";
import type { Context, Item, TaskName } from "./context.js";
import type { Domain } from "./domains/domain.js";
import type { Model } from "./model.js";
import { type Defaults, earlierOptions, type OptionsOf } from "./options.js";

/** What a method chose for some data. */
export interface Settled<D extends Defaults = Defaults> {
  readonly options: Partial<OptionsOf<D>>;
  /** A sentence on what was chosen, and why. */
  readonly note?: string;
}

/** What any method may say of itself. */
export interface Traits<D extends Defaults = Defaults> {
  /** Options that suit graphs of a few nodes, for `arcgrad check`. It caps widths by itself. */
  readonly small?: Partial<OptionsOf<D>>;
  /** Lets `--pretrained` reach it, as `context.pretrained`. */
  readonly takesPretrained?: boolean;
  /** Says that it finds the structure of a graph without features by itself, so none is fitted for it. */
  readonly ownStructure?: boolean;
  /**
   * For options that were added after runs were saved: the value that such a run in effect had,
   * where that is not the default.
   */
  readonly earlier?: Partial<OptionsOf<D>>;
  /**
   * Chooses options by the data, before the model is built. A run records the result. `fixed` holds
   * those that the caller set to anything but "auto", which stay as they are.
   */
  settle?(data: LoadedData, fixed: Partial<OptionsOf<D>>): Settled<D>;
}

/** How a method on a set of graphs is trained and scored. */
export interface GraphTraits<D extends Defaults = Defaults> extends Traits<D> {
  /** Lets it read `context.labels`. It then trains on the training graphs of a split only. */
  readonly supervised?: boolean;
  /** The kernel of the SVM that scores its embeddings. Default "rbf". */
  readonly svm?: SvmKernel;
  /** Makes it take one graph, and treat each node as a graph, such as its neighbourhood. */
  graphPerNode?(graph: GraphData, options: OptionsOf<D>): BatchData;
}

/** What `method`, `graphMethod` and `forms` make, and `train` takes. */
export interface Method<D extends Defaults = Defaults> extends GraphTraits<D> {
  readonly defaults: D;
  readonly takes: LoadedData["kind"];
  /** The first that suits the data is the default. */
  readonly tasks: readonly TaskName[];
  /** @internal The form for another kind of data. */
  readonly otherwise?: Method;
  /** @internal Takes the place of `build` and of the tasks on graphs. Ask `domainOf` for it. */
  readonly domain?: Domain;
  /** @internal */
  build(graph: Graph, options: OptionsOf<D>, context: Context<Item>): Model<Item>;
}

export const TRAITS = ["small", "takesPretrained", "ownStructure", "earlier", "settle"] as const;
export const GRAPH_TRAITS = [...TRAITS, "supervised", "svm", "graphPerNode"] as const;

type Build<D extends Defaults, I extends Item> = (
  graph: Graph,
  options: OptionsOf<D>,
  context: Context<I>,
) => Model<I>;

/** Defines a method on one graph. Each of `defaults` becomes an option, as does `steps`. */
export function method<D extends Defaults>(
  defaults: D,
  build: Build<{ steps: number } & D, "node">,
  traits: Traits<NoInfer<{ steps: number } & D>> & {
    tasks?: readonly ("node" | "link" | "cluster")[];
  } = {},
): Method<{ steps: number } & D> {
  requireKnown("method", traits, [...TRAITS, "tasks"]);
  const { tasks = ["node", "link", "cluster"] } = traits;
  const all = { steps: 200, ...defaults };
  return {
    ...traits,
    defaults: all,
    earlier: earlierOptions(all, traits.earlier),
    takes: "graph",
    tasks,
    build: build as Build<typeof all, Item>,
  };
}

type Batched<D> = { epochs: number; batchSize: number; steps: number } & D;

/**
 * Defines a method on a set of graphs, whose `graph` is the current mini-batch. It has the options
 * `epochs` and `batchSize`, and `steps` follows from them unless it is set.
 */
export function graphMethod<D extends Defaults>(
  defaults: D,
  build: Build<Batched<D>, "graph">,
  traits: GraphTraits<NoInfer<Batched<D>>> = {},
): Method<Batched<D>> {
  requireKnown("graphMethod", traits, GRAPH_TRAITS);
  const all = { epochs: 20, batchSize: 128, ...defaults } as Batched<D>;
  return {
    ...traits,
    defaults: all,
    earlier: earlierOptions(all, traits.earlier),
    takes: traits.graphPerNode ? "graph" : "graphs",
    tasks: [traits.graphPerNode ? "node" : "graph", "cluster"],
    build: build as Build<Batched<D>, Item>,
  };
}

/** One method with a form for one graph and a form for a set. Each keeps its own options. */
export function forms<A extends Defaults, B extends Defaults>(
  first: Method<A>,
  second: Method<B>,
): Method<A & B> {
  if (first.takes === second.takes) {
    throw new ArcgradError(`Both forms take ${KIND_NAMES[first.takes]}. Use an option instead.`);
  }
  return { ...first, otherwise: second } as Method as Method<A & B>;
}

export const formsOf = (first: Method): Method[] =>
  first.otherwise ? [first, first.otherwise] : [first];

export function formFor(method: Method, data: Pick<LoadedData, "kind" | "name">): Method {
  if (!Object.hasOwn(KIND_NAMES, data?.kind)) {
    const advice = "await loadDataset(path), or make one with datasetFromArrays()";
    throw new ArcgradError(`Expected a data set, but got ${described(data)}; ${advice}.`);
  }
  const { kind, name } = data;
  const form = formsOf(method).find(({ takes }) => takes === kind);
  if (form) return form;
  const needs = formsOf(method).map(
    ({ takes }) => `${KIND_NAMES[takes]}, such as ${KINDS[takes].example}`,
  );
  throw new ArcgradError(
    `${name} is ${KIND_NAMES[kind]}, but this method needs ${needs.join(", or ")}.`,
  );
}

export const isBatched = (form: Method): boolean =>
  form.takes === "graphs" || form.graphPerNode !== undefined;

/** Every option that may be set, with `steps` at the given number unless the form has its own. */
export const settableOptions = (form: Method, steps = 0): Defaults => ({ steps, ...form.defaults });

export const isMethod = (value: unknown): value is Method =>
  typeof value === "object" && value !== null && "defaults" in value && "build" in value;
