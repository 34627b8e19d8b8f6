// Features for a graph that has none. Their width is fixed, so one encoder fits any such graph.
import type { GraphData, Matrix } from "../../graph/graph-data.js";
import type { StructuralRecipe } from "./feature-schema.js";
import type { Dataset } from "../core/dataset.js";
import type { EdgeList } from "../core/edges.js";
import { degreeFeatures, firstColumns, joinColumns } from "../core/matrices.js";
import { addPositions, POSITION_COLUMNS } from "./positions.js";

/** Each undirected edge is listed both ways. */
export interface GraphShape extends EdgeList {
  readonly nodes: number;
  /** With them, a node's features do not depend on the order of the nodes. */
  readonly nodeIds?: readonly string[];
}

const DEGREE_COLUMNS = 16;
const WIDTH = DEGREE_COLUMNS + POSITION_COLUMNS;
/** Linked nodes often differ in degree, so at full weight this part would push them apart. */
const DEGREE_WEIGHT = 0.5;
const DEGREE_STEPS_PER_DOUBLING = 1.5;

export function describeRecipe(recipe: StructuralRecipe): string {
  if (recipe === "degree") return "a one-hot code of its degree";
  return `${WIDTH} structural ones: its degree, and a position that it shares with nodes nearby`;
}

/** Depends on nothing but its arguments, so edges that are left out of them leave no trace. */
export function structuralFeatures(
  graph: GraphShape,
  recipe: StructuralRecipe = "degree-and-position",
): Matrix {
  if (recipe === "degree") return degreeFeatures(graph.nodes, graph.target);
  // Counting a graph needs no values, and link prediction replaces them, so they wait for a reader.
  let values: Float32Array | undefined;
  return {
    rows: graph.nodes,
    columns: WIDTH,
    get values() {
      return (values ??= degreesAndPositions(graph));
    },
  };
}

/** The data set with other edges, and its structural features recomputed from those alone. */
export function datasetWithEdges(dataset: Dataset, edges: Omit<GraphData, "features">): Dataset {
  const { source, target, weight } = edges;
  const { graph, nodeIds, featureSchema } = dataset;
  let { features } = graph;
  if (featureSchema?.structural) {
    const shape = { nodes: features.rows, source, target, nodeIds };
    const structural = structuralFeatures(shape, featureSchema.structural);
    const own = features.columns - structural.columns;
    features = own > 0 ? joinColumns([firstColumns(features, own), structural]) : structural;
  }
  return { ...dataset, graph: { ...graph, features, source, target, weight } };
}

function degreesAndPositions(graph: GraphShape): Float32Array {
  const { nodes, target } = graph;
  const values = new Float32Array(nodes * WIDTH);
  const degree = new Int32Array(nodes);
  for (let edge = 0; edge < target.length; edge++) degree[target[edge]]++;
  addDegrees(degree, values);
  addPositions(graph, values, WIDTH);
  return values;
}

/** Shares a fixed weight between the two nearest steps of a logarithmic scale. */
function addDegrees(degree: Int32Array, values: Float32Array): void {
  degree.forEach((count, node) => {
    const step = Math.min(DEGREE_STEPS_PER_DOUBLING * Math.log2(1 + count), DEGREE_COLUMNS - 1);
    const below = Math.min(Math.floor(step), DEGREE_COLUMNS - 2);
    values[node * WIDTH + below] = DEGREE_WEIGHT * (below + 1 - step);
    values[node * WIDTH + below + 1] = DEGREE_WEIGHT * (step - below);
  });
}
