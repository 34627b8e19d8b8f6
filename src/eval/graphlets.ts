/** Counts of the connected subgraphs of up to four nodes, from degrees and shared neighbours. */
import { adjacencyOf, edgesOf, type SimpleGraph } from "../data/core/simple-graphs.js";

export const pairsAmong = (count: number): number => (count * (count - 1)) / 2;

export const sumOver = <T>(items: readonly T[], term: (item: T, at: number) => number): number =>
  items.reduce((sum, item, at) => sum + term(item, at), 0);

/** At i · nodes + j, the number of neighbours that i and j share. */
function sharedNeighbours(graph: SimpleGraph): Int32Array {
  const shared = new Int32Array(graph.length ** 2);
  for (const neighbours of graph) {
    for (const i of neighbours) for (const j of neighbours) shared[i * graph.length + j]++;
  }
  return shared;
}

/** The number of triangles at each node. */
export const trianglesAt = (graph: SimpleGraph, shared = sharedNeighbours(graph)): number[] =>
  graph.map((neighbours, i) => sumOver(neighbours, (j) => shared[i * graph.length + j]) / 2);

function fourCliques(graph: SimpleGraph): number {
  const adjacency = adjacencyOf(graph);
  const laterAround = (nodes: readonly number[], i: number): number[] =>
    nodes.filter((j) => j > i && adjacency[i * graph.length + j] > 0);
  return sumOver(edgesOf(graph), ([i, j]) => {
    const apexes = laterAround(graph[i], j);
    return sumOver(apexes, (k) => laterAround(apexes, k).length);
  });
}

/** How often each shape occurs, whatever further edges its nodes have. */
function occurrences(graph: SimpleGraph) {
  const [shared, edges, size] = [sharedNeighbours(graph), edgesOf(graph), graph.length];
  const [degrees, corners] = [graph.map(({ length }) => length), trianglesAt(graph, shared)];
  const triangles = sumOver(corners, (count) => count) / 3;
  const isDiagonal = (at: number): boolean => at % (size + 1) === 0;
  return {
    edges: edges.length,
    wedges: sumOver(degrees, pairsAmong),
    triangles,
    paths: sumOver(edges, ([i, j]) => (degrees[i] - 1) * (degrees[j] - 1)) - 3 * triangles,
    stars: sumOver(degrees, (degree) => (pairsAmong(degree) * (degree - 2)) / 3),
    cycles: shared.reduce((sum, n, at) => (isDiagonal(at) ? sum : sum + pairsAmong(n)), 0) / 4,
    paws: sumOver(corners, (count, i) => count * (degrees[i] - 2)),
    diamonds: sumOver(edges, ([i, j]) => pairsAmong(shared[i * size + j])),
    cliques: fourCliques(graph),
  };
}

/** The 15 orbit counts in the order of Pržulj (2007), each summed over the nodes. */
export function orbitTotals(graph: SimpleGraph): number[] {
  const all = occurrences(graph);
  const { edges, triangles, cliques } = all;
  // A graphlet is induced, so take off the copies of it that lie inside denser ones.
  const wedges = all.wedges - 3 * triangles;
  const diamonds = all.diamonds - 6 * cliques;
  const cycles = all.cycles - diamonds - 3 * cliques;
  const paws = all.paws - 4 * diamonds - 12 * cliques;
  const stars = all.stars - paws - 2 * diamonds - 4 * cliques;
  const paths = all.paths - 2 * paws - 4 * cycles - 6 * diamonds - 12 * cliques;
  const inOrbits = (graphlets: number, ...nodes: number[]) => nodes.map((n) => n * graphlets);
  return [
    ...inOrbits(edges, 2),
    ...inOrbits(wedges, 2, 1),
    ...inOrbits(triangles, 3),
    ...inOrbits(paths, 2, 2),
    ...inOrbits(stars, 3, 1),
    ...inOrbits(cycles, 4),
    ...inOrbits(paws, 1, 2, 1),
    ...inOrbits(diamonds, 2, 2),
    ...inOrbits(cliques, 4),
  ];
}
