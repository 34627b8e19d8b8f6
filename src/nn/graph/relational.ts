/** Layers for typed graphs. Their weights go by the names of the types and the relations. */
import { checkedAxes, described, requireKnown, requireWithin } from "../../dsl/checks.js";
import { addAll } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Modules } from "../../dsl/tree.js";
import { parameter } from "../../dsl/variable.js";
import {
  type ByType,
  meanAlong,
  type NodeType,
  oncePerType,
} from "../../graph/typed/typed-graph.js";
import { requireTypedGraph, reversed, type TypedGraph } from "../../graph/typed/typed-graph.js";
import { axis, type Axis, lengthOf } from "../../ir/axis.js";
import { asOperation, fail } from "../../ir/origin.js";
import { glorotInit } from "../initializers.js";
import { layer } from "../layer.js";
import { linear, type LinearOptions } from "../linear.js";

/** A part for each of some named things. The result is a module, and finds the part of a name. */
function byName<Named extends { readonly name: string }, Part>(
  operation: string,
  all: readonly Named[],
  make: (each: Named) => Part,
) {
  const parts = new Map(all.map((each) => [each.name, make(each)]));
  const find = ({ name }: Named): Part =>
    parts.get(name) ?? fail(operation, `it was made for a graph without ${described(name)}`);
  return [Object.fromEntries(parts), find] as const;
}

/** What `typedLinear` takes. */
export interface TypedLinearOptions extends LinearOptions {
  /** Gives each node of a type without features a learned row, as one-hot features would. */
  readonly identity?: boolean;
}

/**
 * Brings the features of every type to one width, each by a linear map of its own. With `identity`,
 * give its `nodeTables` to the model, so that the rows follow the nodes' ids onto a later graph.
 */
export function typedLinear<Out extends string>(
  graph: TypedGraph,
  to: Axis<Out>,
  options: TypedLinearOptions = {},
): ByType<Out> & { readonly nodeTables: Modules } {
  requireTypedGraph("typedLinear", graph);
  requireKnown("typedLinear", options, ["bias", "init", "identity"]);
  const { identity, ...style } = options;
  const isMapped = (type: NodeType): boolean => type.hasFeatures || !identity;
  const [types, mapOf] = byName("typedLinear", graph.types.filter(isMapped), ({ feature }) =>
    asOperation("typedLinear", () => linear(feature, to, style)),
  );
  const nodes = graph.types.reduce((sum, { count }) => sum + count, 0);
  const rows = parameter([axis("node"), to], glorotInit(nodes, lengthOf(to)));
  const nodeTables = graph.types.every(isMapped) ? {} : { rows };
  return layer(
    { types, nodeTables },
    oncePerType<Out>((type) => (isMapped(type) ? mapOf(type)(type.x) : rows.gather(type.inUnion))),
  );
}

/** Maps the rows of every type to new ones, using the neighbours by every relation. */
export type RelationalLayer<In extends string, Out extends string> = (
  graph: TypedGraph,
  h: ByType<In>,
) => ByType<Out>;

/** What `rgcnLayer` takes. */
export interface RgcnOptions {
  /** Makes each relation's matrix a mix of this many shared ones, which suits many relations. */
  readonly bases?: number;
  /** Whether messages also go against each relation, with weights of their own. Default true. */
  readonly inverse?: boolean;
}

/** Schlichtkrull et al. (2018): h W₀ + Σ_r (the mean of the neighbours' h by relation r) W_r + b. */
export function rgcnLayer<In extends string, Out extends string>(
  schema: TypedGraph,
  from: Axis<In>,
  to: Axis<Out>,
  options: RgcnOptions = {},
): RelationalLayer<In, Out> {
  requireTypedGraph("rgcnLayer", schema);
  checkedAxes("rgcnLayer", [from, to]);
  requireKnown("rgcnLayer", options, ["bases", "inverse"]);
  const { bases: count, inverse = true } = options;
  requireWithin("rgcnLayer", { bases: count ?? 1 }, { from: 1, whole: true });
  const start = glorotInit(lengthOf(from), lengthOf(to));
  const basis = axis("basis", count ?? 0);
  const bases = count ? parameter([basis, from, to], start) : undefined;
  const applying = (weight: Tensor, matrix: Tensor<[In, Out]>) =>
    layer({ weight }, (rows: Tensor<[string, In]>) => rows.matmul<[string], In, Out>(matrix));
  function relationWeights() {
    if (!bases) {
      const matrix = parameter([from, to], start);
      return applying(matrix, matrix);
    }
    const shares = parameter([basis], glorotInit(lengthOf(basis), lengthOf(basis)));
    return applying(shares, bases.mul(shares).sum(0));
  }
  const [along, forward] = byName("rgcnLayer", schema.relations, relationWeights);
  const [against, backward] = byName("rgcnLayer", inverse ? schema.relations : [], relationWeights);
  const own = linear(from, to, { init: "glorot" });

  return layer({ own, along, against, bases }, (graph: TypedGraph, h: ByType<In>) => {
    requireTypedGraph("rgcnLayer", graph);
    if (typeof h !== "function") {
      fail("rgcnLayer", `needs rows by type, as typedLinear() gives them, but got ${described(h)}`);
    }
    const steps = graph.relations.flatMap((relation) => [
      { relation, project: forward(relation) },
      ...(inverse ? [{ relation: reversed(relation), project: backward(relation) }] : []),
    ]);
    return oncePerType<Out>((type) => {
      const received = steps
        .filter(({ relation }) => relation.to.name === type.name)
        .map(({ relation, project }) => project(meanAlong(relation, h(relation.from))));
      return addAll([own(h(type)), ...received]);
    });
  });
}
