import type { BatchData } from "./graph-data.js";

/** The size variable for the number of nodes in a batch's largest graph. Bundles link this file. */
export const LARGEST_GRAPH = "largest_graph";

/** That length, by its name. */
export function largestGraph({ graphs, graphOfNode }: Pick<BatchData, "graphs" | "graphOfNode">) {
  const sizes = new Int32Array(graphs);
  for (let node = 0; node < graphOfNode.length; node++) sizes[graphOfNode[node]]++;
  return { [LARGEST_GRAPH]: sizes.reduce((most, size) => Math.max(most, size), 0) };
}
