import { range } from "../../ir/axis.js";
import type { Dataset } from "../core/dataset.js";
import { HostRandom } from "../core/host-random.js";
import { datasetFromArrays } from "../reading/memory/from-arrays.js";
import { edgesOf, graphWhere } from "../core/simple-graphs.js";

interface SetSizes {
  readonly graphs: number;
  /** The fewest and the most nodes in a community. */
  readonly nodes: readonly [number, number];
  readonly seed: number;
}

const DENSITY = 0.7;

/** Graphs of two equal communities that one edge joins. */
export function generateCommunities({ graphs, nodes: [fewest, most], seed }: SetSizes): Dataset {
  const random = new HostRandom(seed);
  const graphOfNode: number[] = [];
  const edges = range(graphs).flatMap((graph) => {
    const [half, first] = [fewest + random.below(most - fewest + 1), graphOfNode.length];
    graphOfNode.push(...range(2 * half).fill(graph));
    const isEdge = (i: number, j: number): boolean =>
      i < half === j < half ? random.uniform() < DENSITY : i === 0 && j === half;
    return edgesOf(graphWhere(2 * half, isEdge)).map(([i, j]) => [first + i, first + j]);
  });
  const notes = [`The graphs are synthetic: two communities each, from seed ${seed}.`];
  const dataset = datasetFromArrays({ name: "generated", edges, graphOfNode });
  return { ...dataset, format: "generated", notes };
}
