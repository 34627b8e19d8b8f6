/** Classical scores of how likely two nodes are to be joined. */
import type { EdgeList } from "../../data/core/edges.js";
import { groupBy } from "../../data/core/grouping.js";
import { rowProduct } from "../../eval/dense-rows.js";
import { makeUnitRows } from "../../eval/unit-rows.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { countEnds } from "./classical-rows.js";

export type PairScores = (pairs: EdgeList) => Float64Array;

const eachPair =
  (score: (from: number, to: number) => number): PairScores =>
  ({ source, target }) =>
    Float64Array.from(source, (from, pair) => score(from, target[pair]));

/** `rows` are overwritten. */
export function cosines(rows: DenseMatrix): PairScores {
  makeUnitRows(rows);
  return eachPair((from, to) => rowProduct(rows, from, to));
}

/** The edges that leave the first node, times those that reach the second. */
export function degreeProducts(nodes: number, { source, target }: EdgeList): PairScores {
  const [leaving, reaching] = [countEnds(nodes, source), countEnds(nodes, target)];
  return eachPair((from, to) => leaving[from] * reaching[to]);
}

/** Σ 1 / log(degree) over the common neighbours (Adamic and Adar 2003). Edges are listed both ways. */
export function adamicAdar(nodes: number, edges: EdgeList): PairScores {
  const { start, members } = groupBy(edges.target, nodes);
  const neighbours = members.map((edge) => edges.source[edge]);
  const degree = (node: number) => start[node + 1] - start[node];
  return ({ source, target }) => {
    // Pairs go by their end of larger degree, so that a hub's neighbours are visited only once.
    const hubs = source.map((from, k) => (degree(from) >= degree(target[k]) ? from : target[k]));
    const scores = new Float64Array(source.length);
    const markedBy = new Int32Array(nodes).fill(-1);
    let marked = -1;
    for (const pair of groupBy(hubs, nodes).members) {
      const hub = hubs[pair];
      const other = source[pair] + target[pair] - hub;
      if (hub !== marked) {
        for (let at = start[hub]; at < start[hub + 1]; at++) markedBy[neighbours[at]] = hub;
        marked = hub;
      }
      for (let at = start[other]; at < start[other + 1]; at++) {
        if (markedBy[neighbours[at]] === hub) scores[pair] += 1 / Math.log(degree(neighbours[at]));
      }
    }
    return scores;
  };
}

/** A longer list of neighbours is sampled evenly, which bounds the cost of a hub. */
const MOST_FOLLOWED = 64;

/**
 * The paths u, a, b, v, each weighted by 1 / √(degree a · degree b) (Kovács et al. 2019). Nodes of
 * two types that a relation joins may have no common neighbours at all. Edges are listed both ways.
 */
export function threeEdgePaths(nodes: number, edges: EdgeList): PairScores {
  const { start, members } = groupBy(edges.target, nodes);
  const degree = (node: number) => start[node + 1] - start[node];
  function follow(node: number, visit: (next: number, standsFor: number) => void): void {
    const steps = Math.min(degree(node), MOST_FOLLOWED);
    const share = degree(node) / steps;
    for (let k = 0; k < steps; k++) {
      const next = edges.source[members[start[node] + Math.floor(k * share)]];
      visit(next, share);
    }
  }
  const atEnd = new Float64Array(nodes);
  return eachPair((from, to) => {
    let total = 0;
    follow(to, (b, share) => (atEnd[b] = share / Math.sqrt(degree(b))));
    follow(from, (a, share) => {
      const weight = share / Math.sqrt(degree(a));
      follow(a, (b, own) => (total += weight * own * atEnd[b]));
    });
    follow(to, (b) => (atEnd[b] = 0));
    return total;
  });
}
