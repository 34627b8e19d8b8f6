/** Small sets of graphs for tests of methods that embed whole graphs. */
import { createGraph, datasetFromArrays } from "arcgrad";

const upTo = (count) => [...Array(count).keys()];

export const ring = (size) => upTo(size).map((k) => [k, (k + 1) % size]);
export const path = (size) => ring(size).slice(0, -1);
export const clique = (size, first = 0) =>
  upTo(size).flatMap((a) => upTo(a).map((b) => [first + a, first + b]));

/** Each graph is a list of undirected edges. The features are dense, positive and all different. */
export function setOf(graphs) {
  const [edges, graphOfNode] = [[], []];
  graphs.forEach((own, number) => {
    edges.push(...own.map((ends) => ends.map((end) => end + graphOfNode.length)));
    graphOfNode.push(...Array(Math.max(...own.flat()) + 1).fill(number));
  });
  const features = graphOfNode.map((_, k) => [1, 2, 3].map((f) => 1.1 + Math.sin(f * f * k + f)));
  return datasetFromArrays({ edges, graphOfNode, features });
}

export const batchOf = (graphs) => createGraph(setOf(graphs).graph);

export const mixedSet = setOf([ring(5), path(7), clique(4), [...ring(6), [0, 3]], path(3)]);

/** The settings with which `started` takes that set. */
export const onMixedSet = { dataset: mixedSet, split: undefined };
