/** Sorts the edges of a union into relations. */
import { pickValues } from "../../core/batching.js";
import { directedEdges, type EdgeList, presentEdges } from "../../core/edges.js";
import { type NodeRange, type RelationData, typeOfNode } from "../../core/graph-types.js";
import { groupBy } from "../../core/grouping.js";
import type { Typing } from "../stored-data.js";
import type { TypesSchema } from "../../features/feature-schema.js";

function cleaned(nodes: number, all: EdgeList, chosen: Int32Array): EdgeList {
  const { source, target, weight } = presentEdges(
    directedEdges(nodes, {
      source: chosen.map((edge) => all.source[edge]),
      target: chosen.map((edge) => all.target[edge]),
      weight: all.weight && pickValues(all.weight, chosen),
    }),
  );
  return weight?.some((value) => value !== 1) ? { source, target, weight } : { source, target };
}

/**
 * One for each type of edge and pair of types of node, in the order of their first edges. It is
 * called by its type of edge, by its two ends if it has none, or by all three if that is needed.
 */
export function relationsOf(
  types: readonly NodeRange[],
  edges: EdgeList,
  edgeTypes?: Typing,
): RelationData[] {
  const found: { label?: string; from: string; to: string }[] = [];
  const numbers = new Map<number, number>();
  const relationOfEdge = edges.source.map((source, edge) => {
    const [from, to] = [typeOfNode(types, source), typeOfNode(types, edges.target[edge])];
    const kind = edgeTypes?.of[edge] ?? 0;
    const key = (kind * types.length + from) * types.length + to;
    if (!numbers.has(key)) {
      numbers.set(key, found.length);
      found.push({ label: edgeTypes?.names[kind], from: types[from].name, to: types[to].name });
    }
    return numbers.get(key)!;
  });
  const nodes = types.reduce((sum, { count }) => sum + count, 0);
  const { start, members } = groupBy(relationOfEdge, found.length);
  return found.map(({ label, from, to }, k) => {
    const isUnique = label && found.every((other, at) => at === k || other.label !== label);
    const name = isUnique ? label : [from, label || [], to].flat().join(":");
    return { name, from, to, ...cleaned(nodes, edges, members.subarray(start[k], start[k + 1])) };
  });
}

/** The earlier data's relations come first, with no edges if this data has none of one. */
export function asInEarlierData(
  relations: readonly RelationData[],
  earlier: TypesSchema["relations"] = [],
): RelationData[] {
  const none = { source: new Int32Array(), target: new Int32Array() };
  const known = earlier.map(
    (was) =>
      relations.find(
        ({ name, from, to }) => name === was.name && from === was.from && to === was.to,
      ) ?? { ...was, ...none },
  );
  return [...known, ...relations.filter((relation) => !known.includes(relation))];
}
