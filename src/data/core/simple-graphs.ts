/** Small undirected graphs without weights or features, as generative models see and make them. */
import type { BatchData } from "../../graph/graph-data.js";
import { range } from "../../ir/axis.js";
import { presentEdges } from "./edges.js";

/** The neighbours of each node, rising. An edge is listed at both ends, and there are no loops. */
export type SimpleGraph = readonly (readonly number[])[];

/** The structure of each graph of a set. Directions, repeats, loops and edges of weight 0 go. */
export function simpleGraphs(batch: BatchData): SimpleGraph[] {
  const [{ graphs, graphOfNode }, { source, target }] = [batch, presentEdges(batch)];
  const all = range(graphs).map((): Set<number>[] => []);
  const rank = graphOfNode.map((graph) => all[graph].push(new Set()) - 1);
  source.forEach((from, edge) => {
    const [graph, to] = [all[graphOfNode[from]], target[edge]];
    if (from === to) return;
    graph[rank[from]].add(rank[to]);
    graph[rank[to]].add(rank[from]);
  });
  return all.map((graph) => graph.map((neighbours) => [...neighbours].sort((a, b) => a - b)));
}

/** The adjacency matrix row by row, padded with zeros to `size` nodes. */
export function adjacencyOf(graph: SimpleGraph, size = graph.length): Float32Array {
  const matrix = new Float32Array(size * size);
  graph.forEach((neighbours, from) => neighbours.forEach((to) => (matrix[from * size + to] = 1)));
  return matrix;
}

/** The graph of the pairs i < j for which `isEdge` holds. */
export function graphWhere(size: number, isEdge: (i: number, j: number) => boolean): SimpleGraph {
  const graph = range(size).map((): number[] => []);
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++) {
      if (!isEdge(i, j)) continue;
      graph[i].push(j);
      graph[j].push(i);
    }
  }
  return graph;
}

/** A graph with no edge keeps one node, so that averages over nodes exist. */
export function withoutIsolated(graph: SimpleGraph): SimpleGraph {
  const kept = range(graph.length).filter((node) => graph[node].length > 0);
  const rank = new Map(kept.map((node, k) => [node, k]));
  return kept.length > 0 ? kept.map((node) => graph[node].map((to) => rank.get(to)!)) : [[]];
}

/** Each edge once, from its lower end. */
export const edgesOf = (graph: SimpleGraph): [number, number][] =>
  graph.flatMap((neighbours, from) =>
    neighbours.filter((to) => to > from).map((to): [number, number] => [from, to]),
  );
