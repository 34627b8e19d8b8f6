/** The order in which the data passes through the graph's tensors. */
import { pickGraphs } from "../../data/core/batching.js";
import { type Dataset } from "../../data/core/dataset.js";
import { HostRandom } from "../../data/core/host-random.js";
import type { GraphData } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Batch } from "../context.js";

export interface Batches {
  readonly stepsPerEpoch: number;
  /** What the graph's tensors hold at the start. */
  readonly first: Batch;
  forStep(step: number): Batch;
  itemsIn?(step: number): number;
  /** All the data in its own order. */
  all(): Iterable<Batch>;
}

export const counting = (length: number): Int32Array => new Int32Array(length).map((_, k) => k);

export function wholeGraph(graph: GraphData): Batches {
  const data = { ...graph, graphs: 1, graphOfNode: new Int32Array(graph.features.rows) };
  const first = { data, graphs: counting(1) };
  return { stepsPerEpoch: 1, first, forStep: () => first, all: () => [first] };
}

/** A lone last item joins the batch before it: it would have no negatives and no variance. */
export function cut(items: Int32Array, size: number): Int32Array[] {
  const isLone = size > 1 && items.length > size && items.length % size === 1;
  const count = Math.ceil(items.length / size) - Number(isLone);
  return Array.from({ length: count }, (_, k) =>
    items.subarray(k * size, k + 1 < count ? (k + 1) * size : undefined),
  );
}

/** The items of each step. Each epoch goes through all of them, in an order of its own. */
export function shuffledParts(items: Int32Array, size: number, seed: number) {
  const orderOf = (epoch: number) => {
    const random = new HostRandom(seed + (epoch + 1) * 2 ** 32);
    return { epoch, parts: cut(random.shuffle(items.slice()), size) };
  };
  let order = orderOf(0);
  const stepsPerEpoch = order.parts.length;
  function forStep(step: number): Int32Array {
    const epoch = Math.floor(step / stepsPerEpoch);
    if (order.epoch !== epoch) order = orderOf(epoch);
    return order.parts[step % stepsPerEpoch];
  }
  const itemsIn = (step: number): number => order.parts[step % stepsPerEpoch].length;
  return { stepsPerEpoch, forStep, itemsIn };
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
