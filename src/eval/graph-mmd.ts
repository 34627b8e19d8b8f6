/** How far two sets of graphs lie apart, by the statistics of You et al. (2018). */
import type { SimpleGraph } from "../data/core/simple-graphs.js";
import { ArcgradError } from "../ir/errors.js";
import { orbitTotals, pairsAmong, sumOver, trianglesAt } from "./graphlets.js";

/** Squared maximum mean discrepancies. Lower is closer. */
export interface GraphMmd {
  readonly degree: number;
  readonly clustering: number;
  readonly orbit: number;
  /** Of the three. */
  readonly mean: number;
}

type Statistic = readonly number[];
type Kernel = (a: Statistic, b: Statistic) => number;

const CLUSTERING_BINS = 100;

/** For each bin, the share of the values that lie in it or below. It ends at the first 1. */
function cumulativeShares(bins: readonly number[]): Statistic {
  const counts = new Array<number>(Math.max(...bins) + 1).fill(0);
  for (const bin of bins) counts[bin]++;
  let seen = 0;
  return counts.map((count) => (seen += count) / bins.length);
}

const clusteringBins = (graph: SimpleGraph): number[] =>
  trianglesAt(graph).map((triangles, node) => {
    const pairs = Math.max(1, pairsAmong(graph[node].length));
    return Math.min(CLUSTERING_BINS - 1, Math.floor((CLUSTERING_BINS * triangles) / pairs));
  });

const earthMovers: Kernel = (a, b) =>
  a.length < b.length ? earthMovers(b, a) : sumOver(a, (x, bin) => Math.abs(x - (b[bin] ?? 1)));

const euclidean: Kernel = (a, b) => Math.sqrt(sumOver(a, (x, k) => (x - b[k]) ** 2));

const gaussian =
  (distance: Kernel, width: number): Kernel =>
  (a, b) =>
    Math.exp(-((distance(a, b) / width) ** 2) / 2);

/** The biased estimate, in which a graph is also paired with itself. */
function discrepancy(statisticOf: (graph: SimpleGraph) => Statistic, kernel: Kernel) {
  const known = new WeakMap<SimpleGraph, Statistic>();
  const remembered = (graph: SimpleGraph): Statistic =>
    known.get(graph) ?? known.set(graph, statisticOf(graph)).get(graph)!;
  const meanKernel = (xs: Statistic[], ys: Statistic[]): number =>
    sumOver(xs, (x) => sumOver(ys, (y) => kernel(x, y))) / (xs.length * ys.length);
  return (first: readonly SimpleGraph[], second: readonly SimpleGraph[]): number => {
    const [xs, ys] = [first.map(remembered), second.map(remembered)];
    return meanKernel(xs, xs) + meanKernel(ys, ys) - 2 * meanKernel(xs, ys);
  };
}

const byDegree = discrepancy(
  (graph) => cumulativeShares(graph.map(({ length }) => length)),
  gaussian(earthMovers, 1),
);
const byClustering = discrepancy(
  (graph) => cumulativeShares(clusteringBins(graph)),
  gaussian(earthMovers, 0.1 * CLUSTERING_BINS),
);
const byOrbit = discrepancy(
  (graph) => orbitTotals(graph).map((total) => total / graph.length),
  gaussian(euclidean, 30),
);

/** Compares degrees, clustering coefficients and orbit counts. Do not change a graph afterwards. */
export function graphMmd(first: readonly SimpleGraph[], second: readonly SimpleGraph[]): GraphMmd {
  if ([first, second].some((set) => set.length === 0 || set.some(({ length }) => length === 0))) {
    throw new ArcgradError("An MMD needs a graph or more in each set, and a node in each graph.");
  }
  const [degree, clustering, orbit] = [byDegree, byClustering, byOrbit].map((by) =>
    by(first, second),
  );
  return { degree, clustering, orbit, mean: (degree + clustering + orbit) / 3 };
}
