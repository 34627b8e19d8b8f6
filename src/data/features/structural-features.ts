// Features for a graph that has none. Their width is fixed, so one encoder fits any such graph.
import { carrying } from "../../graph/edge-data.js";
import type { GraphData, Matrix } from "../../graph/graph-data.js";
import { edgesAsRead, type StructuralRecipe, widthOf } from "./feature-schema.js";
import type { Dataset } from "../core/dataset.js";
import { type EdgeList, presentEdges } from "../core/edges.js";
import { firstColumns, joinColumns } from "../core/matrices.js";
import {
  addDegreeSteps,
  DEGREE_BUCKETS,
  DEGREE_STEPS,
  degreeBuckets,
  degreesOf,
} from "./degrees.js";
import { addPositions, POSITION_COLUMNS } from "./positions.js";

/** A node's features come from its incoming edges, so each undirected edge is listed both ways. */
export interface GraphShape extends EdgeList {
  readonly nodes: number;
  /** With them, a node's features do not depend on the order of the nodes. */
  readonly nodeIds?: readonly string[];
  readonly graphOfNode?: Int32Array;
}

const WIDTH = DEGREE_STEPS + POSITION_COLUMNS;

export function describeRecipe(recipe: StructuralRecipe): string {
  if (recipe === "degree") return "a one-hot code of its degree";
  return `${WIDTH} structural ones: its degree, and a position that it shares with nodes nearby`;
}

/** Depends on nothing but its arguments, so edges that are left out of them leave no trace. */
export function structuralFeatures(
  graph: GraphShape,
  recipe: StructuralRecipe = "degree-and-position",
): Matrix {
  const { nodes, nodeIds, graphOfNode } = graph;
  if (recipe === "degree") return degreeBuckets(degreesOf(nodes, tellingEdges(graph), graphOfNode));
  const compute = (): Float32Array => {
    const [edges, computed] = [tellingEdges(graph), new Float32Array(nodes * WIDTH)];
    addDegreeSteps(degreesOf(nodes, edges), computed, WIDTH);
    addPositions({ nodes, nodeIds, ...edges }, computed, WIDTH);
    return computed;
  };
  // Counting a graph needs no values, and link prediction replaces them, so they wait for a reader.
  let values: Float32Array | undefined;
  return {
    rows: nodes,
    columns: WIDTH,
    get values() {
      return (values ??= compute());
    },
  };
}

/** Equal weights say no more than none. */
function tellingEdges(graph: GraphShape): EdgeList {
  const { source, target, weight } = presentEdges(graph);
  const differ = weight?.some((value) => value !== weight[0]);
  return differ ? { source, target, weight } : { source, target };
}

/** How many of the last features the loader made from the edges: none, if others took their place. */
export function structuralColumns({
  graph,
  featureSchema,
}: Pick<Dataset, "graph" | "featureSchema">): number {
  if (!featureSchema?.structural) return 0;
  const { stored, columns, structural } = featureSchema;
  const own = columns.reduce((total, feature) => total + widthOf(feature), stored);
  const width = structural === "degree" ? DEGREE_BUCKETS : WIDTH;
  return own + width === graph.features.columns ? width : 0;
}

/** The data set with other edges, and its structural features recomputed from those alone. */
export function datasetWithEdges(dataset: Dataset, edges: Omit<GraphData, "features">): Dataset {
  const { source, target, weight } = edges;
  const { graph, nodeIds, featureSchema } = dataset;
  let { features } = graph;
  if (featureSchema && structuralColumns(dataset) > 0) {
    const shape = {
      nodes: features.rows,
      nodeIds,
      graphOfNode: "graphs" in graph ? graph.graphOfNode : undefined,
      ...edgesAsRead(edges, featureSchema.version),
    };
    const structural = structuralFeatures(shape, featureSchema.structural);
    const own = features.columns - structural.columns;
    features = own > 0 ? joinColumns([firstColumns(features, own), structural]) : structural;
  }
  return {
    ...dataset,
    graph: carrying({ ...graph, features, source, target, weight }, edges.edgeFeatures),
  };
}
