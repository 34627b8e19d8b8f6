/** What is known about a pair of nodes. An edge between the two never counts. */
import { typeOfNode } from "../../data/core/graph-types.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { innerProduct } from "../vectors.js";
import { type Lists, lowerBound, type Network } from "./network.js";

/** Longer lists are sampled, and the counts scaled up, which bounds the cost of a pair of hubs. */
const MOST_FIRST_STEPS = 48;
const MOST_COMPARED = 256;
const MOST_AVERAGED = 24;

/** The measures of the embeddings come first, then those that any graph has, then those of direction. */
export const EMBEDDING_MEASURES = 4;
export const NEIGHBOURHOOD_MEASURES = 10;
const [COMMON_NEIGHBOURS, THREE_HOPS] = [EMBEDDING_MEASURES + 3, EMBEDDING_MEASURES + 7];

/** Whether no path of two or three edges joins the pair, so that the counts say little. */
export const isFarApart = (measures: readonly number[]): boolean =>
  measures[COMMON_NEIGHBOURS] + measures[THREE_HOPS] === 0;

export class Measures {
  /** The sum of 1 / degree over the common neighbours of the latest pair (Zhou et al. 2009). */
  allocation = 0;
  private readonly shared = new Int32Array(MOST_COMPARED);
  /** How many nodes each entry of `shared` stands for. */
  private share = 1;
  private readonly means: Float32Array;

  constructor(
    private readonly network: Network,
    /** Rows of length 1. */
    private readonly embeddings: DenseMatrix,
  ) {
    this.means = new Float32Array(2 * embeddings.columns);
  }

  /** Puts the members of both lists into `shared`, and gives their number. */
  private intersect(a: Lists, nodeOfA: number, b: Lists, nodeOfB: number): number {
    const length = a.degree(nodeOfA);
    if (length > b.degree(nodeOfB)) return this.intersect(b, nodeOfB, a, nodeOfA);
    const [first, end] = [a.start[nodeOfA], b.start[nodeOfB + 1]];
    const steps = Math.min(length, MOST_COMPARED);
    const isMuchLonger = b.degree(nodeOfB) > 8 * steps;
    this.share = length / (steps || 1);
    let found = 0;
    for (let k = 0, at = b.start[nodeOfB]; k < steps && at < end; k++) {
      const member = a.members[first + Math.floor(k * this.share)];
      if (isMuchLonger) at = lowerBound(b.members, at, end, member);
      else while (at < end && b.members[at] < member) at++;
      if (at < end && b.members[at] === member) this.shared[found++] = member;
    }
    return found;
  }

  /** Paths u, a, b, v, each weighted by 1 / √(degree a · degree b) (Kovács et al. 2019). */
  private threeHops(u: number, v: number, ofU: Lists, ofA: Lists, ofV: Lists): number {
    const { around } = this.network;
    const steps = ofU.sample(u, MOST_FIRST_STEPS);
    let total = 0;
    for (const a of steps) {
      const found = a === v ? 0 : this.intersect(ofA, a, ofV, v);
      for (let k = 0; k < found; k++) {
        const b = this.shared[k];
        if (b !== u) total += this.share / Math.sqrt(around.degree(a) * around.degree(b));
      }
    }
    return (total * ofU.degree(u)) / (steps.length || 1);
  }

  private meanAround(node: number, without: number, row: number): void {
    const { columns, values } = this.embeddings;
    const mean = this.means.subarray(row * columns, (row + 1) * columns).fill(0);
    for (const other of this.network.around.sample(node, MOST_AVERAGED)) {
      if (other === without) continue;
      for (let k = 0, at = other * columns; k < columns; k++) mean[k] += values[at + k];
    }
    const scale = 1 / (Math.sqrt(innerProduct(mean, 0, mean, 0, columns)) || 1);
    for (let k = 0; k < columns; k++) mean[k] *= scale;
  }

  private ofEmbeddings(u: number, v: number): number[] {
    const [{ columns, values }, { means }] = [this.embeddings, this];
    this.meanAround(u, v, 0);
    this.meanAround(v, u, 1);
    return [
      innerProduct(values, u, values, v, columns),
      innerProduct(values, u, means, 1, columns),
      innerProduct(means, 0, values, v, columns),
      innerProduct(means, 0, means, 1, columns),
    ];
  }

  private ofNeighbourhoods(u: number, v: number): number[] {
    const { around } = this.network;
    const joined = Number(around.has(u, v));
    const [low, high] = [around.degree(u) - joined, around.degree(v) - joined];
    const found = this.intersect(around, u, around, v);
    const common = found * this.share;
    let [adamicAdar, allocation] = [0, 0];
    for (let k = 0; k < found; k++) {
      const degree = around.degree(this.shared[k]);
      adamicAdar += this.share / Math.log(Math.max(degree, 2));
      allocation += this.share / degree;
    }
    this.allocation = allocation;
    const paths = this.threeHops(u, v, around, around, around);
    const size = Math.sqrt(low * high) || 1;
    return [
      Math.log1p(low),
      Math.log1p(high),
      Number(low === 0),
      Math.log1p(common),
      Math.log1p(adamicAdar),
      Math.log1p(100 * allocation),
      Math.sqrt(common / size),
      Math.log1p(paths),
      Math.log1p(100 * paths),
      Math.log1p((1000 * paths) / size),
    ];
  }

  private ofDirection(source: number, target: number): number[] {
    const { into, outOf } = this.network;
    const joined = Number(outOf.has(source, target));
    const counts = [
      outOf.degree(source) - joined,
      into.degree(target) - joined,
      into.degree(source),
      outOf.degree(target),
      this.intersect(outOf, source, into, target) * this.share,
      this.intersect(into, source, outOf, target) * this.share,
      100 * this.threeHops(source, target, outOf, into, into),
    ];
    return [...counts.map(Math.log1p), Number(counts[0] === 0), Number(outOf.has(target, source))];
  }

  of(source: number, target: number): number[] {
    const { around, isDirected, types } = this.network;
    // The end with fewer neighbours goes first, which is cheaper and makes the order not matter.
    // Ends of two types go by their types, since a user's degree means something else than an item's.
    const byType = types ? typeOfNode(types.nodes, source) - typeOfNode(types.nodes, target) : 0;
    const isInOrder =
      (byType || around.degree(source) - around.degree(target) || source - target) < 0;
    const [u, v] = isInOrder ? [source, target] : [target, source];
    const directed = isDirected ? this.ofDirection(source, target) : [];
    return this.ofEmbeddings(u, v).concat(this.ofNeighbourhoods(u, v), directed);
  }
}
