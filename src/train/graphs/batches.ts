/** The order in which the data passes through the graph's tensors. */
import { pickGraphs } from "../../data/core/batching.js";
import type { Dataset } from "../../data/core/dataset.js";
import { carrying } from "../../graph/edge-data.js";
import type { GraphData } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Batch } from "../context.js";
import { counting, cut, shuffledParts } from "../tasks/batches.js";

export interface Batches {
  readonly stepsPerEpoch: number;
  /** What the graph's tensors hold at the start. */
  readonly first: Batch;
  forStep(step: number): Batch;
  itemsIn?(step: number): number;
  /** All the data in its own order. */
  all(): Iterable<Batch>;
}

export function wholeGraph(graph: GraphData): Batches {
  const data = { ...graph, graphs: 1, graphOfNode: new Int32Array(graph.features.rows) };
  const first = { data: carrying(data, graph.edgeFeatures), graphs: counting(1) };
  return { stepsPerEpoch: 1, first, forStep: () => first, all: () => [first] };
}

/** Each epoch goes through `trained`, or all graphs, in an order of its own. */
export function miniBatches(
  set: Dataset,
  size: unknown,
  seed: number,
  trained?: Int32Array,
): Batches {
  if (typeof size !== "number" || !Number.isInteger(size) || size < 1) {
    throw new ArcgradError(`The option batchSize must be a whole number, 1 or more, not ${size}.`);
  }
  const everyGraph = counting("graphs" in set.graph ? set.graph.graphs : 0);
  const batchOf = (graphs: Int32Array): Batch => ({ data: pickGraphs(set, graphs), graphs });
  const { stepsPerEpoch, forStep, itemsIn } = shuffledParts(trained ?? everyGraph, size, seed);
  return {
    stepsPerEpoch,
    itemsIn,
    first: batchOf(forStep(0)),
    forStep: (step) => batchOf(forStep(step)),
    *all() {
      for (const graphs of cut(everyGraph, size)) yield batchOf(graphs);
    },
  };
}
