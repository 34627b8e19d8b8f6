/** The types of a data set as arrays, taken from its union as that is now. */
import type { Dataset } from "../../data/core/dataset.js";
import {
  type GraphTypes,
  leadsAlong,
  type NodeRange,
  rangeNamed,
} from "../../data/core/graph-types.js";
import {
  denseIfMostlyFilled,
  forEachEntry,
  joinColumns,
  SparseBuilder,
} from "../../data/core/matrices.js";
import { structuralColumns, structuralFeatures } from "../../data/features/structural-features.js";
import { holds, keyOf, pairKeys } from "../../data/splits/pairs.js";
import type { GraphData, Matrix } from "../../graph/graph-data.js";
import type { RelationArrays, TypedArrays } from "../../graph/typed/create-typed-graph.js";

function blockOf(
  matrix: Matrix,
  { first, count }: NodeRange,
  start: number,
  width: number,
): Matrix {
  const entries = new SparseBuilder();
  forEachEntry(matrix, (row, column, value) => {
    const isInside =
      row >= first && row < first + count && column >= start && column < start + width;
    if (isInside) entries.add(row - first, column - start, value);
  });
  return denseIfMostlyFilled(entries.build(count, width));
}

/** A type has its own columns and the union's structural ones. With neither, it gets such ones here. */
function featuresByType(dataset: Dataset, types: GraphTypes): TypedArrays["types"] {
  const { features, source, target, weight } = dataset.graph;
  const shared = structuralColumns(dataset);
  const shape = { nodes: features.rows, nodeIds: dataset.nodeIds, source, target, weight };
  const structural = structuralFeatures(shape);
  return types.nodes.map((type) => {
    const blocks = [
      blockOf(features, type, type.firstFeature, type.features),
      blockOf(features, type, features.columns - shared, shared),
    ].filter(({ columns }) => columns > 0);
    const own =
      blocks.length > 0 ? joinColumns(blocks) : blockOf(structural, type, 0, structural.columns);
    return { name: type.name, features: own, hasFeatures: type.features > 0 };
  });
}

/**
 * A pair that the union has lost, as when it is held out, is in no relation. One that it has
 * gained, as noise, goes to the first relation between those two types.
 */
function relationsUnder(graph: GraphData, types: GraphTypes): RelationArrays[] {
  const [nodes, present] = [graph.features.rows, pairKeys(graph)];
  const keys = types.relations.map(({ source, target }) =>
    Float64Array.from(source, (from, edge) => keyOf(from, target[edge], nodes)),
  );
  const known = Float64Array.from(keys.flatMap((own) => [...own])).sort();
  const gained = new Set(present.filter((key) => !holds(known, key)));
  return types.relations.map(({ name, from, to, ...edges }) => {
    const block = { from: rangeNamed(types.nodes, from), to: rangeNamed(types.nodes, to) };
    const [source, target, weight]: number[][] = [[], [], []];
    function add(a: number, b: number, value = 1): void {
      source.push(a - block.from.first);
      target.push(b - block.to.first);
      weight.push(value);
    }
    edges.source.forEach((a, edge) => {
      const b = edges.target[edge];
      if (holds(present, keyOf(a, b, nodes))) add(a, b, edges.weight?.[edge]);
    });
    for (const key of gained) {
      const [a, b] = [Math.floor(key / nodes), key % nodes];
      if (leadsAlong(block, a, b)) add(a, b);
      else if (leadsAlong(block, b, a)) add(b, a);
      else continue;
      gained.delete(key);
    }
    return { name, from, to, source, target, weight };
  });
}

export const typedArraysOf = (dataset: Dataset, types: GraphTypes): TypedArrays => ({
  types: featuresByType(dataset, types),
  relations: relationsUnder(dataset.graph, types),
  main: types.main,
});
