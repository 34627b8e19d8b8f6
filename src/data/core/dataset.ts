import type { BatchData, DenseMatrix, GraphData } from "../../graph/graph-data.js";
import { edgesAsRead, type FeatureSchema } from "../features/feature-schema.js";
import type { ColumnRole } from "./column-role.js";
import { countPairs } from "./edges.js";
import type { GraphTypes } from "./graph-types.js";
import type { Split } from "./split.js";

export type { Split };

interface Origin {
  readonly name: string;
  readonly format: string;
  /** What was merged, dropped or assumed while reading, as sentences. */
  readonly notes: readonly string[];
  /** Reasons why results on this data may not mean what you think. Clean data has none. */
  readonly warnings?: readonly string[];
  /** What each column of the files was taken for. */
  readonly columnRoles?: readonly ColumnRole[];
}

export interface Labelled {
  /** From 0 to `classes - 1`, or -1 for an item without a label. */
  readonly labels?: Int32Array;
  /** 0 when there are no labels. */
  readonly classes: number;
  /** What the data calls each class. */
  readonly classNames?: readonly string[];
  /** The splits stored with the data, if any. */
  readonly splits: readonly Split[];
}

/** One graph or a set of graphs, with any labels and stored splits. */
export interface Dataset extends Origin, Labelled {
  readonly kind: "graph" | "graphs";
  readonly graph: GraphData | BatchData;
  /** What a label, a target and an index of a split refer to. */
  readonly level: "node" | "graph";
  /** Absent where nodes are just numbered from 0. `idsOf` covers both cases. */
  readonly nodeIds?: readonly string[];
  readonly graphIds?: readonly string[];
  /** Real values to predict, in place of labels. NaN stands for an item without one. */
  readonly targets?: Float32Array;
  /**
   * Several yes-or-no labels for each item, in place of `labels`: a column for each of `classes`,
   * with 1, 0, or NaN where it is unknown.
   */
  readonly labelSets?: DenseMatrix;
  /** How the features were built. As a load option, it gives another file the same columns. */
  readonly featureSchema?: FeatureSchema;
  /** Present for a typed graph, of which `graph` is the union. */
  readonly types?: GraphTypes;
}

/** Images of one size, with any labels and stored splits. */
export interface ImageSet extends Origin, Labelled {
  readonly kind: "images";
  readonly count: number;
  readonly height: number;
  readonly width: number;
  readonly channels: number;
  /** As stored, in the order [image, row, column, channel]. */
  readonly pixels: Uint8Array;
  /** The largest pixel value that occurs. */
  readonly brightest: number;
}

/** The history of user u is `items[start[u]]` to `items[start[u + 1] - 1]`, oldest first. */
export interface InteractionLog extends Origin {
  readonly kind: "interactions";
  readonly userIds: readonly string[];
  readonly itemIds: readonly string[];
  readonly start: Int32Array;
  /** Positions in `itemIds`, so from 0. */
  readonly items: Int32Array;
}

/** Any data that a method can train on. `kind` tells which it is. */
export type LoadedData = Dataset | ImageSet | InteractionLog;

/** Each kind of data as a message names it. */
export const KIND_NAMES: Readonly<Record<LoadedData["kind"], string>> = {
  graph: "one graph",
  graphs: "a set of graphs",
  images: "a set of images",
  interactions: "an interaction log",
};

export interface DatasetDescription {
  readonly format: string;
  readonly graphs: number;
  readonly nodes: number;
  /** Distinct undirected pairs, without self-loops and edges of weight 0. */
  readonly edges: number;
  readonly features: number;
  /** Absent where the edges have none. */
  readonly edgeFeatures?: number;
  readonly classes: number;
}

export const UNLABELLED = -1;

export function describeDataset(dataset: Dataset): DatasetDescription {
  const { format, graph, classes, featureSchema } = dataset;
  const nodes = graph.features.rows;
  return {
    format,
    graphs: "graphs" in graph ? graph.graphs : 1,
    nodes,
    edges: countPairs(nodes, edgesAsRead(graph, featureSchema?.version)),
    features: graph.features.columns,
    ...(graph.edgeFeatures && { edgeFeatures: graph.edgeFeatures.columns }),
    classes,
  };
}

/** An id for each node, or for each graph of a set: the stored ones, or else 0, 1, 2, ... */
export function idsOf({ graph, nodeIds, graphIds }: Dataset): readonly string[] {
  if ("graphs" in graph) return graphIds ?? countingIds(graph.graphs);
  return nodeIds ?? countingIds(graph.features.rows);
}

export function countingIds(length: number, first = 0): string[] {
  return Array.from({ length }, (_, position) => String(first + position));
}
