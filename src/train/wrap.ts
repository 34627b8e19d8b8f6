/** Methods that are made from other methods. */
import type { Graph } from "../graph/graph.js";
import type { Context, Item } from "./context.js";
import { refuseWrapping } from "./domains/domain-method.js";
import { domainOf } from "./domains/domain-of.js";
import type { Method, Traits } from "./method.js";
import type { Model } from "./model.js";
import { type Defaults, earlierOptions, type OptionsOf, resolveOptions } from "./options.js";

/**
 * Builds a method with those of `options` that it has, and its defaults for the rest. No run records
 * the rest, so an option that the method gained later keeps its `earlier` value.
 */
export function buildModel<I extends Item>(
  base: Method,
  graph: Graph,
  options: OptionsOf<Defaults>,
  context: Context<I>,
): Model<I> {
  const defaults: Defaults = { steps: 0, ...base.defaults };
  const known = Object.entries(options).filter(([name]) => Object.hasOwn(defaults, name));
  const own = resolveOptions(defaults, { ...base.earlier, ...Object.fromEntries(known) });
  return base.build(graph, own, context as Context<Item>) as Model<I>;
}

/** Gets, before the usual arguments, a function that builds the base model on a graph. */
export type Wrapper<D extends Defaults> = (
  build: (graph: Graph) => Model<Item>,
  graph: Graph,
  options: OptionsOf<D>,
  context: Context<Item>,
) => Model<Item>;

/** The wrapper chooses first, and the base chooses the rest. */
function settleBoth(base: Traits, wrapper: Traits): Traits["settle"] {
  if (!base.settle || !wrapper.settle) return base.settle ?? wrapper.settle;
  return (data, fixed) => {
    const outer = wrapper.settle!(data, fixed);
    const inner = base.settle!(data, { ...outer.options, ...fixed });
    const note = [outer.note, inner.note].filter(Boolean).join(" ");
    return { options: { ...inner.options, ...outer.options }, note };
  };
}

/** Wraps each form of a method, and adds options to it. One of the same name is replaced. */
export function wrapMethod<Base extends Defaults, D extends Defaults>(
  base: Method<Base>,
  defaults: D,
  wrapper: Wrapper<D>,
  traits: Pick<Method, "supervised"> & Pick<Traits<NoInfer<D>>, "earlier" | "settle"> = {},
): Method<Base & D> {
  if (!domainOf(base).isWrappable) refuseWrapping();
  const all = { ...base.defaults, ...defaults };
  return {
    ...(base as Method as Method<Base & D>),
    ...traits,
    defaults: all,
    earlier: earlierOptions(all, { ...base.earlier, ...traits.earlier }),
    settle: settleBoth(base, traits) as Method<Base & D>["settle"],
    otherwise: base.otherwise && wrapMethod(base.otherwise, defaults, wrapper, traits),
    build(graph, options, context) {
      const build = (given: Graph) => base.build(given, options as OptionsOf<Base>, context);
      return wrapper(build, graph, options as OptionsOf<D>, context);
    },
  };
}
