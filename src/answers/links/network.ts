/** A graph as sorted lists of neighbours, without weights, repeats and self-loops. */
import { directedEdges, type EdgeList, undirectedEdges } from "../../data/core/edges.js";
import { type Block, blocksIn, leadsAlong, type TypeLayout } from "../../data/core/graph-types.js";
import { startsOf } from "../../data/core/grouping.js";

/** The first place in `list[from..to)` whose value is at least `value`. */
export function lowerBound(list: Int32Array, from: number, to: number, value: number): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (list[middle] < value) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** For each node, the sources of the edges that end there. */
export class Lists {
  readonly start: Int32Array;
  readonly members: Int32Array;

  constructor(nodes: number, { source, target }: EdgeList) {
    this.start = startsOf(target, nodes);
    this.members = source;
  }

  degree(node: number): number {
    return this.start[node + 1] - this.start[node];
  }

  has(node: number, member: number): boolean {
    const end = this.start[node + 1];
    const at = lowerBound(this.members, this.start[node], end, member);
    return at < end && this.members[at] === member;
  }

  /** At most `most` members, evenly spread, so that a hub costs no more than any other node. */
  sample(node: number, most: number): Int32Array {
    const all = this.members.subarray(this.start[node], this.start[node + 1]);
    if (all.length <= most) return all;
    const some = new Int32Array(most);
    for (let k = 0; k < most; k++) some[k] = all[Math.floor(((k + 0.5) * all.length) / most)];
    return some;
  }
}

export class Network {
  /** Without regard to direction. */
  readonly around: Lists;
  readonly into: Lists;
  readonly outOf: Lists;
  /** Where edges can be. */
  readonly blocks: readonly Block[];

  constructor(
    readonly nodes: number,
    /** Each once, and an undirected one in one direction only. */
    readonly edges: EdgeList,
    readonly isDirected: boolean,
    readonly types?: TypeLayout,
  ) {
    this.blocks = blocksIn(nodes, types, isDirected);
    const reversed = { source: edges.target, target: edges.source };
    this.around = new Lists(nodes, undirectedEdges(nodes, edges));
    this.into = isDirected ? new Lists(nodes, directedEdges(nodes, edges)) : this.around;
    this.outOf = isDirected ? new Lists(nodes, directedEdges(nodes, reversed)) : this.around;
  }

  isAbsent(source: number, target: number): boolean {
    return source !== target && !this.outOf.has(source, target);
  }

  /** Whether a relation has its ends in this order. */
  leads(source: number, target: number): boolean {
    return !this.types || this.blocks.some((block) => leadsAlong(block, source, target));
  }

  /** Whether the types of the two nodes allow an edge. */
  canJoin(source: number, target: number): boolean {
    return this.leads(source, target) || (!this.isDirected && this.leads(target, source));
  }

  /** Whether an edge could be there, and is not. */
  isOpen(source: number, target: number): boolean {
    return this.canJoin(source, target) && this.isAbsent(source, target);
  }
}

export function edgesWhere(
  { source, target }: EdgeList,
  keeps: (edge: number) => boolean,
): EdgeList {
  let count = 0;
  for (let edge = 0; edge < source.length; edge++) if (keeps(edge)) count++;
  const kept = { source: new Int32Array(count), target: new Int32Array(count) };
  for (let edge = 0, at = 0; at < count; edge++) {
    if (!keeps(edge)) continue;
    kept.source[at] = source[edge];
    kept.target[at++] = target[edge];
  }
  return kept;
}
