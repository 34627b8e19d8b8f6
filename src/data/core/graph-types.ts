/** The types of a graph's nodes and edges. The graph itself is their union. */
import type { EdgeList } from "./edges.js";

/** The nodes of one type, which stand together in the union. */
export interface NodeRange {
  readonly name: string;
  readonly first: number;
  readonly count: number;
}

/** A type of node, and the columns of the union's features that are its own. */
export interface NodeTypeData extends NodeRange {
  readonly firstFeature: number;
  /** 0 for a type without features of its own. */
  readonly features: number;
}

/** The edges of one type, each once and in its own direction. Nodes have the union's numbers. */
export interface RelationData extends EdgeList {
  readonly name: string;
  readonly from: string;
  readonly to: string;
}

/** What `Dataset.types` holds. */
export interface GraphTypes {
  readonly nodes: readonly NodeTypeData[];
  readonly relations: readonly RelationData[];
  /** The type that has labels, or else the first. */
  readonly main: string;
}

/** The types without their edges, as a saved run knows them. */
export interface TypeLayout {
  readonly nodes: readonly NodeRange[];
  readonly relations: readonly Pick<RelationData, "from" | "to">[];
}

/** The position among `ranges` of the one that holds a node. */
export function typeOfNode(ranges: readonly NodeRange[], node: number): number {
  let type = ranges.length - 1;
  while (ranges[type].first > node) type--;
  return type;
}

export const isInRange = ({ first, count }: NodeRange, node: number): boolean =>
  node >= first && node < first + count;

export const rangeNamed = <Range extends NodeRange>(
  ranges: readonly Range[],
  name: string,
): Range => ranges.find((range) => range.name === name)!;

/** The two ends of a relation, by their nodes. */
export interface Block {
  readonly from: NodeRange;
  readonly to: NodeRange;
}

/** The pairs of types that some relation joins, each once. Without `directed`, in one order only. */
export function blocksOf({ nodes, relations }: TypeLayout, directed = false): Block[] {
  const blocks: Block[] = [];
  const has = (a: string, b: string) =>
    blocks.some(({ from, to }) => from.name === a && to.name === b);
  for (const { from, to } of relations) {
    if (has(from, to) || (!directed && has(to, from))) continue;
    blocks.push({ from: rangeNamed(nodes, from), to: rangeNamed(nodes, to) });
  }
  return blocks;
}

/** Where edges can be: between the types that a relation joins, or else between any two nodes. */
export function blocksIn(nodes: number, types?: TypeLayout, directed = false): Block[] {
  const all = { name: "", first: 0, count: nodes };
  return types ? blocksOf(types, directed) : [{ from: all, to: all }];
}

export const leadsAlong = ({ from, to }: Block, source: number, target: number): boolean =>
  isInRange(from, source) && isInRange(to, target);

/** The id of a node where ids repeat between types. */
export const qualifiedId = (type: string, id: string): string => `${type}:${id}`;

/** The types and the relations with their sizes, as plain values. */
export const describeTypes = ({ nodes, relations }: GraphTypes) => ({
  types: nodes.map(({ name, count, features }) => ({ name, nodes: count, features })),
  relations: relations.map(({ name, from, to, source }) => ({
    name,
    from,
    to,
    edges: source.length,
  })),
});
