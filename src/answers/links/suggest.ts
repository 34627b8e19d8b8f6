/** The likeliest absent edges: in the whole graph, or from each of some nodes. */
import type { DenseMatrix } from "../../graph/graph-data.js";
import { Best, type Scored } from "../search/best.js";
import { searchExactly, type SearchSettings } from "../search/exact.js";
import { Candidates } from "./candidates.js";
import type { Network } from "./network.js";
import type { PairScorer } from "./scorer.js";

export interface ScoredPairs {
  readonly source: ArrayLike<number>;
  readonly target: ArrayLike<number>;
  readonly score: ArrayLike<number>;
}

export interface Search extends SearchSettings {
  readonly network: Network;
  readonly embeddings: DenseMatrix;
  readonly scorer: PairScorer;
}

/** About this many pairs are scored, in a few seconds, unless there are too many nodes for that. */
const PAIR_BUDGET = 150_000;
const CANDIDATES_PER_SUGGESTION = 3;
const FEWEST_CANDIDATES = 2;
const SHORTLIST = 15_000;
/** The nodes with the most similar embeddings are candidates too, up to this many multiplications. */
const MOST_SEARCH_WORK = 2e11;
const SIMILAR_NODES = 5;

/** Calls `visit` with the candidates of each source. `countOf` says how many a source gets. */
async function forEachSource(
  search: Search,
  sources: Int32Array,
  countOf: (source: number) => number,
  visit: (source: number, targets: number[]) => void,
): Promise<void> {
  const { network, embeddings, onProgress } = search;
  const isAffordable = sources.length * embeddings.values.length <= MOST_SEARCH_WORK;
  const top = Math.min(SIMILAR_NODES, network.nodes - 1);
  const similar = isAffordable ? await searchExactly(embeddings, sources, top, search) : undefined;
  const candidates = new Candidates(network);
  sources.forEach((source, k) => {
    const alike = similar?.rows.subarray(k * top, (k + 1) * top);
    visit(source, candidates.of(source, countOf(source), alike));
    onProgress?.("scoring pairs", k + 1, sources.length);
  });
}

export const scoresEveryPair = (sources: number, nodes: number): boolean =>
  sources * nodes <= PAIR_BUDGET;

export async function suggestForEach(search: Search, sources: Int32Array, top: number) {
  const count = Math.max(CANDIDATES_PER_SUGGESTION * top, Math.floor(PAIR_BUDGET / sources.length));
  const found = { source: [] as number[], target: [] as number[], score: [] as number[] };
  const best = new Best(top);
  await forEachSource(
    search,
    sources,
    () => count,
    (source, targets) => {
      for (const target of targets) best.offer(target, search.scorer(source, target));
      for (const { item, score } of best.take()) {
        found.source.push(source);
        found.target.push(item);
        found.score.push(score);
      }
    },
  );
  return found;
}

/** Of a large graph, the nodes with the most edges and those with the most promising walks. */
export function shortlist({ network, onProgress }: Search, all: Int32Array, count: number) {
  if (all.length <= 2 * count) return all;
  const [candidates, byDegree, byWalks] = [
    new Candidates(network),
    new Best(count),
    new Best(count),
  ];
  all.forEach((node, k) => {
    byDegree.offer(node, network.outOf.degree(node));
    byWalks.offer(node, candidates.promiseOf(node));
    onProgress?.("choosing nodes", k + 1, all.length);
  });
  return Int32Array.from(new Set([...byDegree.take(), ...byWalks.take()].map(({ item }) => item)));
}

export async function suggestOverall(
  search: Search,
  all: Int32Array,
  top: number,
): Promise<ScoredPairs> {
  const { nodes, around, isDirected } = search.network;
  const budget = Math.max(PAIR_BUDGET, CANDIDATES_PER_SUGGESTION * top);
  const sources = shortlist(search, all, Math.max(SHORTLIST, top));
  const degrees = sources.reduce((sum, source) => sum + around.degree(source), 0);
  // The likeliest edges are mostly at the nodes that have many.
  const countOf = (source: number): number =>
    scoresEveryPair(nodes, nodes)
      ? nodes
      : Math.max(FEWEST_CANDIDATES, Math.ceil((budget * around.degree(source)) / degrees));
  // An undirected pair may come from both of its ends.
  const best = new Best(2 * top);
  await forEachSource(search, sources, countOf, (source, targets) => {
    for (const target of targets) {
      const [low, high] = source < target ? [source, target] : [target, source];
      const ends = search.network.leads(low, high) ? [low, high] : [high, low];
      const [from, to] = isDirected ? [source, target] : ends;
      best.offer(from * nodes + to, search.scorer(from, to));
    }
  });
  const isFirst = ({ item }: Scored, k: number, all: Scored[]) => item !== all[k - 1]?.item;
  const pairs = best.take().filter(isFirst).slice(0, top);
  return {
    source: pairs.map(({ item }) => Math.floor(item / nodes)),
    target: pairs.map(({ item }) => item % nodes),
    score: pairs.map(({ score }) => score),
  };
}
