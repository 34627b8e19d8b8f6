/** Methods that see the types of a graph. */
import type { Dataset } from "../../data/core/dataset.js";
import { generateTypedGraph, parseEnds } from "../../data/generators/typed-graphs.js";
import { requireKnown } from "../../dsl/checks.js";
import type { TypedGraph } from "../../graph/typed/typed-graph.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Context } from "../context.js";
import type { Domain } from "../domains/domain.js";
import { graphDomain } from "../graphs/domain.js";
import { type Method, method, type Traits, TRAITS } from "../method.js";
import type { Model } from "../model.js";
import type { Defaults, OptionsOf } from "../options.js";

/** What a method on a typed graph may say of itself. */
export interface TypedTraits<D extends Defaults = Defaults> extends Traits<D> {
  readonly tasks?: readonly ("node" | "link" | "cluster")[];
  /**
   * Those of the generated graphs on which it runs without data and is checked, each as "FROM:TO"
   * or "FROM:NAME:TO". The first type has the labels. A method that names its types needs this.
   */
  readonly relations?: readonly string[];
}

const RELATIONS = ["paper:author", "paper:subject", "paper:cites:paper"];

function typedDomain(form: Method, relations: readonly string[]): Domain<Dataset> {
  const [ordinary, ends] = [graphDomain(form), parseEnds(relations)];
  return {
    ...ordinary,
    isWrappable: false,
    samplesNeighbours: false,
    takesStructure: undefined,
    checkedGraphs: undefined,
    demoName: "a generated typed graph",
    example: (purpose, seed) => generateTypedGraph(ends, purpose === "demo" ? 600 : 7, seed),
    bundlesData: true,
    createTask(data, options, settings) {
      if (data.types) return ordinary.createTask(data, options, settings);
      throw new ArcgradError(
        `This method needs types of node or of edge, but ${data.name} has none. Give --relation ` +
          "FROM:TO=FILE for each relation in place of --data, or add --bipartite or " +
          "--relation-column. Or choose a method for ordinary graphs, such as auto.",
      );
    },
  };
}

/** Defines a method on one typed graph. Its embedding has a row for every node: see `joinTypes`. */
export function typedMethod<D extends Defaults>(
  defaults: D,
  build: (graph: TypedGraph, options: OptionsOf<{ steps: number } & D>, context: Context) => Model,
  traits: TypedTraits<NoInfer<{ steps: number } & D>> = {},
): Method<{ steps: number } & D> {
  requireKnown("typedMethod", traits, [...TRAITS, "tasks", "relations"]);
  const { relations = RELATIONS, ...others } = traits;
  const form = method(
    defaults,
    (_, options, context) => build(context.typed!, options, context),
    others,
  );
  return { ...form, domain: typedDomain(form as Method, relations) };
}
