import type { BatchData, GraphData } from "../graph/graph-data.js";
import { undirectedEdges } from "./edges.js";

/** Indices of nodes, or of graphs when the labels belong to graphs. The parts do not overlap. */
export interface Split {
  readonly train: Int32Array;
  readonly validation: Int32Array;
  readonly test: Int32Array;
}

export interface Dataset {
  readonly name: string;
  readonly format: string;
  readonly graph: GraphData | BatchData;
  /** What a label and an index of a split refer to. */
  readonly level: "node" | "graph";
  /** From 0 to `classes - 1`, or -1 for an item without a label. */
  readonly labels?: Int32Array;
  /** 0 when there are no labels. */
  readonly classes: number;
  /** The splits stored with the data, if any. */
  readonly splits: readonly Split[];
  /** What was merged, dropped or assumed while reading, as sentences. */
  readonly notes: readonly string[];
}

export interface DatasetDescription {
  readonly format: string;
  readonly graphs: number;
  readonly nodes: number;
  /** Distinct undirected pairs, without self-loops. */
  readonly edges: number;
  readonly features: number;
  readonly classes: number;
}

export const UNLABELLED = -1;

export function describeDataset({ format, graph, classes }: Dataset): DatasetDescription {
  const nodes = graph.features.rows;
  return {
    format,
    graphs: "graphs" in graph ? graph.graphs : 1,
    nodes,
    edges: undirectedEdges(nodes, graph).source.length / 2,
    features: graph.features.columns,
    classes,
  };
}
