/** Training on one graph in mini-batches of sampled neighbourhoods. */
import { HostRandom } from "../../data/core/host-random.js";
import { GraphParts } from "../../data/subgraphs/graph-parts.js";
import { requireWithin } from "../../dsl/checks.js";
import type { GraphData } from "../../graph/graph-data.js";
import type { Batch } from "../context.js";
import { type Batches, wholeGraph } from "../graphs/batches.js";
import { counting, shuffledParts } from "../tasks/batches.js";

export interface Sampling {
  /** The seed nodes of each step. Default 1,024. */
  readonly batchSize?: number;
  /** The neighbours drawn for each node, hop by hop. Default [10, 10]. */
  readonly fanout?: readonly number[];
}

export function resolveSampling({
  batchSize = 1024,
  fanout = [10, 10],
}: Sampling): Required<Sampling> {
  requireWithin("sampling", { batchSize }, { from: 1, whole: true });
  for (const count of fanout)
    requireWithin("sampling", { fanout: count }, { from: 1, whole: true });
  return { batchSize, fanout };
}

/** The most nodes that the seeds of a step can reach. */
export function largestBatch(sampling: Sampling): number {
  const { batchSize, fanout } = resolveSampling(sampling);
  return batchSize * fanout.reduceRight((below, count) => 1 + count * below, 1);
}

const SAMPLING_STREAM = 2 ** 31;

/**
 * Each epoch makes every node a seed once. `labelled` gives the training nodes once the method has
 * asked for labels; a step then also starts from some of them, or its loss might have no term.
 */
export function sampledBatches(
  graph: GraphData,
  sampling: Sampling,
  seed: number,
  labelled: () => Int32Array | undefined,
): Batches {
  const { batchSize, fanout } = resolveSampling(sampling);
  const parts = new GraphParts(graph);
  const seeds = shuffledParts(counting(graph.features.rows), batchSize, seed);
  let labelledSeeds: typeof seeds | undefined;

  function forStep(step: number): Batch {
    const trained = labelled();
    if (trained) labelledSeeds ??= shuffledParts(trained, batchSize, seed);
    const starts = Int32Array.from([
      ...seeds.forStep(step),
      ...(labelledSeeds?.forStep(step) ?? []),
    ]);
    const random = new HostRandom(seed + SAMPLING_STREAM + step * 2 ** 32);
    const { nodes, ...edges } = parts.sample(starts, fanout, random);
    return { ...wholeGraph({ features: parts.featuresOf(nodes), ...edges }).first, nodes };
  }
  return { ...wholeGraph(graph), ...seeds, forStep };
}
