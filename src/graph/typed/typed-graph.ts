/** A graph with several types of node and of edge. Each type is an axis, and each relation two indices. */
import { described } from "../../dsl/checks.js";
import { addAll } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Index } from "../../dsl/types.js";
import { type Axis, sizedAxis } from "../../ir/axis.js";
import { asOperation, fail } from "../../ir/origin.js";
import { listed } from "../../ir/quote.js";
import { powerOrZero } from "../segments.js";

/** The nodes of one type. Their axis has the type's name. */
export interface NodeType<N extends string = string> {
  readonly name: N;
  readonly node: Axis<N>;
  /** The number of nodes as the graph was made, for work on the host. */
  readonly count: number;
  /** Each type has a width of its own. */
  readonly feature: Axis<"feature">;
  readonly x: Tensor<[N, "feature"]>;
  /** False where the data has none for this type, and `x` was made from the edges. */
  readonly hasFeatures: boolean;
  /** The place of each node among those of all types: `rows.gather(type.inUnion)` picks its rows. */
  readonly inUnion: Index<[N], "node">;
}

/** The edges of one type, each once, from nodes of the type `From` to nodes of the type `To`. */
export interface Relation<
  From extends string = string,
  To extends string = string,
  Edge extends string = string,
> {
  readonly name: string;
  readonly from: NodeType<From>;
  readonly to: NodeType<To>;
  readonly edge: Axis<Edge>;
  readonly source: Index<[Edge], From>;
  readonly target: Index<[Edge], To>;
  /** An edge of weight 0 is dropped. */
  readonly weight: Tensor<[Edge]>;
  /** The two ends in arrays, as the graph was made, for work on the host. */
  readonly host: { readonly source: Int32Array; readonly target: Int32Array };
}

/** A typed graph as tensors. Derive another with `{ ...graph, relations }`. */
export interface TypedGraph {
  readonly types: readonly NodeType[];
  readonly relations: readonly Relation[];
  /** The type that has labels, or else the first. */
  readonly main: NodeType;
}

/** Rows for the nodes of every type: `h(paper)` is a tensor with the axes paper and `F`. */
export type ByType<F extends string> = <N extends string>(type: NodeType<N>) => Tensor<[N, F]>;

export function requireTypedGraph(operation: string, graph: TypedGraph): void {
  if (Array.isArray(graph?.types) && Array.isArray(graph.relations)) return;
  fail(operation, `expected the graph of a typedMethod, but got ${described(graph)}`);
}

const FOR_GENERATED = "generated data has those of the method's trait `relations`";

/** The type of that name. The editor then knows its axis. */
export function nodeType<const N extends string>(graph: TypedGraph, name: N): NodeType<N> {
  requireTypedGraph("nodeType", graph);
  const found = graph.types.find((type) => type.name === name);
  if (found) return found as NodeType<N>;
  const known = listed(graph.types.map((type) => described(type.name)));
  return fail("nodeType", `the graph has no ${described(name)}, only ${known}; ${FOR_GENERATED}`);
}

/** The same edges, the other way round. */
export const reversed = <From extends string, To extends string, Edge extends string>(
  relation: Relation<From, To, Edge>,
): Relation<To, From, Edge> => ({
  ...relation,
  from: relation.to,
  to: relation.from,
  source: relation.target,
  target: relation.source,
  host: { source: relation.host.target, target: relation.host.source },
});

function turned(relation: Relation): Relation {
  const back = reversed(relation);
  const edge = sizedAxis(`${back.from.name}:${back.to.name}`, back.edge.size);
  const [source, target] = [back.source.rename(0, edge), back.target.rename(0, edge)];
  return { ...back, edge, source, target, weight: back.weight.rename(0, edge) };
}

/**
 * The relation between two types, turned round if the data has it the other way. `name` chooses
 * among several. The editor then knows the axes of both ends, and that of the edges as "FROM:TO".
 */
export function relationBetween<const From extends string, const To extends string>(
  graph: TypedGraph,
  from: From,
  to: To,
  name?: string,
): Relation<From, To, `${From}:${To}`> {
  requireTypedGraph("relationBetween", graph);
  const between = (a: string, b: string) =>
    graph.relations.filter(
      (each) => each.from.name === a && each.to.name === b && each.name === (name ?? each.name),
    );
  const found = between(from, to).length > 0 ? between(from, to) : between(to, from).map(turned);
  if (found.length === 1) return found[0] as Relation<From, To, `${From}:${To}`>;
  const names = (all: readonly Relation[]) => listed(all.map((each) => described(each.name)));
  const wanted = `${name ? `${described(name)} ` : ""}from ${described(from)} to ${described(to)}`;
  return fail(
    "relationBetween",
    found.length > 1
      ? `${names(found)} all lead ${wanted}; give the name of one as well`
      : `the graph has no relation ${wanted}, only ${names(graph.relations)}; ${FOR_GENERATED}`,
  );
}

/** Every relation with an end of this type, led towards it. One within the type comes both ways. */
export function relationsInto<N extends string>(
  graph: TypedGraph,
  type: NodeType<N>,
): Relation<string, N>[] {
  requireTypedGraph("relationsInto", graph);
  const both = graph.relations.flatMap((relation) => [relation, reversed(relation)]);
  return both.filter((relation): relation is Relation<string, N> => relation.to.name === type.name);
}

/** Each target's weighted sum over the rows of its sources. */
export function sumAlong<From extends string, To extends string, F extends string>(
  { source, target, weight }: Relation<From, To>,
  h: Tensor<[NoInfer<From>, F]>,
): Tensor<[To, F]> {
  return asOperation("sumAlong", () => {
    const messages: Tensor<[string, F]> = h.gather(source);
    return messages.mul(weight).sumBy(target);
  });
}

/** Each target's weighted mean over the rows of its sources, and 0 if it has none. */
export function meanAlong<From extends string, To extends string, F extends string>(
  relation: Relation<From, To>,
  h: Tensor<[NoInfer<From>, F]>,
): Tensor<[To, F]> {
  const { weight, target } = relation;
  const shares = weight.mul(powerOrZero(weight.sumBy(target), -1).gather(target));
  return asOperation("meanAlong", () => sumAlong({ ...relation, weight: shares }, h));
}

/** The rows of all types in one tensor, as a model's `embedding` or `logits`. */
export function joinTypes<F extends string>(graph: TypedGraph, h: ByType<F>): Tensor<["node", F]> {
  requireTypedGraph("joinTypes", graph);
  const placed = (type: NodeType): Tensor<["node", F]> => h(type).sumBy(type.inUnion);
  return asOperation("joinTypes", () => addAll(graph.types.map(placed)));
}

/** Builds each type's rows once, however many later layers ask for them. */
export function oncePerType<F extends string>(
  build: (type: NodeType) => Tensor<[string, F]>,
): ByType<F> {
  const built = new Map<NodeType, Tensor<[string, F]>>();
  return <N extends string>(type: NodeType<N>) => {
    if (!built.has(type)) built.set(type, build(type));
    return built.get(type) as Tensor<[N, F]>;
  };
}
