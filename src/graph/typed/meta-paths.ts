/** Paths through a typed graph that lead from one type back to it, such as paper-author-paper. */
import { described, requireWithin } from "../../dsl/checks.js";
import { addAll, ones, zeros } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Index } from "../../dsl/types.js";
import { index, tensor } from "../../dsl/variable.js";
import { axis } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { nearestByRoutes } from "./path-neighbours.js";
import {
  type ByType,
  meanAlong,
  type NodeType,
  oncePerType,
  type Relation,
} from "./typed-graph.js";
import { relationsInto, reversed, sumAlong, type TypedGraph } from "./typed-graph.js";

/** A way for two nodes of one type to be related. */
export interface MetaPath<N extends string = string> {
  /** That of the relation at which it turns back. */
  readonly name: string;
  readonly type: NodeType<N>;
  /** Each leads from the type back to it. Together they relate nodes both ways alike. */
  readonly routes: readonly (readonly Relation[])[];
}

/** For each other type that can be reached, the relations that reach it in the fewest steps. */
function arrivalsFrom(graph: TypedGraph, start: NodeType): Map<string, Relation[]> {
  const arrivals = new Map<string, Relation[]>([[start.name, []]]);
  for (let known = 0; known < arrivals.size;) {
    known = arrivals.size;
    const reached = new Set(arrivals.keys());
    for (const type of graph.types.filter(({ name }) => !reached.has(name))) {
      const steps = relationsInto(graph, type).filter(({ from }) => reached.has(from.name));
      if (steps.length > 0) arrivals.set(type.name, steps);
    }
  }
  return arrivals;
}

/** One for each shortest way to another type and back, and one for each relation within the type. */
export function metaPaths<N extends string>(graph: TypedGraph, type: NodeType<N>): MetaPath<N>[] {
  const arrivals = arrivalsFrom(graph, type);
  const wayThrough = (last?: Relation): Relation[] =>
    last ? [...wayThrough(arrivals.get(last.from.name)![0]), last] : [];
  const thereAndBack = [...arrivals.values()].flat().map((last) => {
    const there = wayThrough(last);
    return { name: last.name, type, routes: [[...there, ...there.map(reversed).reverse()]] };
  });
  const within = graph.relations
    .filter(({ from, to }) => from.name === type.name && to.name === type.name)
    .map((relation) => ({ name: relation.name, type, routes: [[relation], [reversed(relation)]] }));
  if (thereAndBack.length + within.length > 0) return [...thereAndBack, ...within];
  return fail("metaPaths", `no relation has an end of the type ${described(type.name)}`);
}

/**
 * D^-½ (C + I) D^-½ h, where C counts the paths between two nodes. It goes a relation at a time, so
 * the pairs, which one large group of nodes makes quadratic, are never listed.
 */
export function propagatePath<N extends string, F extends string>(
  { type, routes }: MetaPath<N>,
  h: Tensor<[NoInfer<N>, F]>,
): Tensor<[N, F]> {
  type Rows = Tensor<[string, string]>;
  const walk = (start: Rows): Rows =>
    addAll([
      start,
      ...routes.map((route) => route.reduce((rows, step) => sumAlong(step, rows), start)),
    ]);
  const scale = walk(ones([type.node, axis("one", 1)]))
    .sum(1)
    .rsqrt();
  return walk((h as Rows).mul(scale)).mul(scale) as Tensor<[N, F]>;
}

/**
 * For each node, itself and those that the paths tie to it most closely, `count` in all. A path that
 * reaches n nodes gives each of them 1/n. It is computed on the host, for the graph as it was made.
 */
export function pathNeighbours<N extends string>(
  paths: readonly MetaPath<N>[],
  count: number,
): { indices: Index<[N, "top"], N>; found: Tensor<[N, "top"], "bool"> } {
  requireWithin("pathNeighbours", { count }, { from: 1, whole: true });
  const [{ node }, top] = [paths[0].type, axis("top", count)];
  const nearest = nearestByRoutes(
    paths.map(({ routes }) => routes),
    count,
  );
  const label = "neighbours by meta-paths";
  return {
    indices: index<[N, "top"], N>(
      nearest.map((other) => Math.max(other, 0)),
      [node, top],
      node,
      { label },
    ),
    found: tensor<[N, "top"]>(Float32Array.from(nearest), [node, top], { label }).greaterEqual(0),
  };
}

/** Rows for every type from those of one: each other node gets the mean of its neighbours nearer to it. */
export function spreadFrom<N extends string, F extends string>(
  graph: TypedGraph,
  start: NodeType<N>,
  rows: Tensor<[NoInfer<N>, F]>,
): ByType<F> {
  const arrivals = arrivalsFrom(graph, start);
  const spread: ByType<F> = oncePerType((type): Tensor<[string, F]> => {
    if (type.name === start.name) return rows;
    const means = arrivals.get(type.name)?.map((step) => meanAlong(step, spread(step.from)));
    return means ? addAll(means).div(means.length) : zeros([type.node, rows.axes[1]]);
  });
  return spread;
}
