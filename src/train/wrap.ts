/** Methods that are made from other methods. */
import type { Graph } from "../graph/graph.js";
import type { Context, Item } from "./context.js";
import { refuseWrapping } from "./domain.js";
import type { Method } from "./method.js";
import type { Model } from "./model.js";
import { type Defaults, type OptionsOf, resolveOptions } from "./options.js";

/** Builds a method with those of `options` that it has, and its defaults for the rest. */
export function buildModel<I extends Item>(
  base: Method,
  graph: Graph,
  options: OptionsOf<Defaults>,
  context: Context<I>,
): Model<I> {
  const defaults: Defaults = { steps: 0, ...base.defaults };
  const known = Object.entries(options).filter(([name]) => Object.hasOwn(defaults, name));
  const own = resolveOptions(defaults, Object.fromEntries(known));
  return base.build(graph, own, context as Context<Item>) as Model<I>;
}

/** Gets, before the usual arguments, a function that builds the base model on a graph. */
export type Wrapper<D extends Defaults> = (
  build: (graph: Graph) => Model<Item>,
  graph: Graph,
  options: OptionsOf<D>,
  context: Context<Item>,
) => Model<Item>;

/** Wraps each form of a method, and adds options to it. One of the same name is replaced. */
export function wrapMethod<Base extends Defaults, D extends Defaults>(
  base: Method<Base>,
  defaults: D,
  wrapper: Wrapper<D>,
  traits: Pick<Method, "supervised"> = {},
): Method<Base & D> {
  if (base.domain) refuseWrapping();
  return {
    ...(base as Method as Method<Base & D>),
    ...traits,
    defaults: { ...base.defaults, ...defaults },
    otherwise: base.otherwise && wrapMethod(base.otherwise, defaults, wrapper, traits),
    build(graph, options, context) {
      const build = (given: Graph) => base.build(given, options as OptionsOf<Base>, context);
      return wrapper(build, graph, options as OptionsOf<D>, context);
    },
  };
}
