/** What a method gets to see of the data, besides the graph's tensors. */
import type { Pretrained } from "../data/reading/load-pretrained.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Index } from "../dsl/types.js";
import type { HeldOutPairs } from "../data/splits/edge-split.js";
import type { BatchData, GraphData } from "../graph/graph-data.js";
import type { TypedGraph } from "../graph/typed/typed-graph.js";
import type { Axis } from "../ir/axis.js";

export const taskNames = [
  "node",
  "link",
  "graph",
  "cluster",
  "image",
  "generate",
  "recommend",
] as const;

/**
 * How a model is scored: classes of nodes, held-out edges, classes of graphs, k-means, classes of
 * images, the likeness of generated graphs, or the rank of each user's next item.
 */
export type TaskName = (typeof taskNames)[number];

/** What has an embedding and a label. */
export type Item = "node" | "graph";

/** The labels that a method may see. Those of the test set are not among them. */
export interface Labels<I extends Item = "node"> {
  readonly classes: Axis<"class">;
  /** Each item's class where `train` or `validation` holds, and 0 elsewhere. */
  readonly of: Index<[I], "class">;
  readonly train: Tensor<[I], "bool">;
  readonly validation: Tensor<[I], "bool">;
  /** The same in arrays, for all the data: classes, -1 where hidden, and the items of each part. */
  readonly host: { of: Int32Array; train: Int32Array; validation: Int32Array };
}

/** The arrays that the graph's tensors hold just now. One graph is a single batch. */
export interface Batch {
  readonly data: BatchData;
  /** The number, in the whole set, of each graph. */
  readonly graphs: Int32Array;
  /** In a sampled batch, the number of each node in the whole graph. */
  readonly nodes?: Int32Array;
}

/** The third argument of a method. */
export interface Context<I extends Item = "node"> {
  /**
   * The graph in arrays, or all graphs of a set, for work on the host. No held-out edge is here.
   * Reading this throws when training on sampled batches, whose nodes have other numbers.
   */
  readonly data: I extends "graph" ? BatchData : GraphData;
  readonly seed: number;
  readonly task: TaskName;
  /** Reading this throws unless the task is to classify and the data has labels. */
  readonly labels: Labels<I>;
  /** The weights to start from, for a method with the trait `takesPretrained`. */
  readonly pretrained?: Pretrained;
  /** Whether the loader made any features from the edges, so that other edges would change them. */
  readonly featuresFromEdges?: boolean;
  /** In link prediction, the pairs to validate on. */
  readonly validationPairs?: HeldOutPairs;
  /** @internal The graph by its types, if it has any. */
  readonly typed?: TypedGraph;
  /** The number of batches in one pass over the training data. */
  readonly stepsPerEpoch: number;
  /** The chosen graphs of a set as one batch. */
  pick(graphs: ArrayLike<number>): BatchData;
}
