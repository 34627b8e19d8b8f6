// Features for a graph that has none. Their width is fixed, so one encoder fits any such graph.
import type { GraphData, Matrix } from "../graph/graph-data.js";
import type { StructuralRecipe } from "./attributes/feature-schema.js";
import type { Dataset } from "./dataset.js";
import type { EdgeList } from "./edges.js";
import { degreeFeatures, firstColumns, joinColumns } from "./features.js";
import { hashText, scramble } from "./hashing.js";

/** Each undirected edge is listed both ways. */
export interface GraphShape extends EdgeList {
  readonly nodes: number;
  /** With them, a node's features do not depend on the order of the nodes. */
  readonly nodeIds?: readonly string[];
}

const DEGREE_COLUMNS = 16;
/** Sixteen floats fill one cache line, and working block by block bounds the scratch memory. */
const BLOCK = 16;
const POSITION_BLOCKS = 3;
const WIDTH = DEGREE_COLUMNS + POSITION_BLOCKS * BLOCK;
const SMOOTHING_ROUNDS = 2;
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
export function withEdges(dataset: Dataset, edges: Omit<GraphData, "features">): Dataset {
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

/**
 * The position is a random projection of the random-walk matrix and its powers, as in FastRP
 * (Chen et al. 2019): the more their neighbourhoods overlap, the closer two nodes lie.
 */
function degreesAndPositions(graph: GraphShape): Float32Array {
  const { nodes, target, nodeIds } = graph;
  const values = new Float32Array(nodes * WIDTH);
  const degree = new Int32Array(nodes);
  for (let edge = 0; edge < target.length; edge++) degree[target[edge]]++;
  addDegrees(degree, values);

  const seeds = degree.map((_, node) => hashText(nodeIds?.[node] ?? String(node)));
  let [current, next] = [new Float32Array(nodes * BLOCK), new Float32Array(nodes * BLOCK)];
  for (let block = 0; block < POSITION_BLOCKS; block++) {
    const firstColumn = DEGREE_COLUMNS + block * BLOCK;
    drawSigns(seeds, block, current);
    for (let round = 0; round < SMOOTHING_ROUNDS; round++) {
      averageNeighbours(graph, degree, current, next);
      [current, next] = [next, current];
      addDirections(current, values, firstColumn);
    }
  }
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

function drawSigns(seeds: Int32Array, block: number, out: Float32Array): void {
  seeds.forEach((seed, node) => {
    const bits = scramble(seed + Math.imul(block, 0x9e3779b9));
    for (let column = 0; column < BLOCK; column++) {
      out[node * BLOCK + column] = 2 * ((bits >> column) & 1) - 1;
    }
  });
}

/** The mean over each node and its neighbours. */
function averageNeighbours(
  { source, target }: EdgeList,
  degree: Int32Array,
  rows: Float32Array,
  means: Float32Array,
): void {
  means.set(rows);
  for (let first = 0, end = 0; first < source.length; first = end) {
    const node = target[first];
    while (end < source.length && target[end] === node) end++;
    for (let column = 0; column < BLOCK; column += 4) {
      addFourColumns(rows, source, first, end, column, means, node * BLOCK + column);
    }
  }
  for (let node = 0; node < degree.length; node++) {
    const share = 1 / (1 + degree[node]);
    for (let column = 0; column < BLOCK; column++) means[node * BLOCK + column] *= share;
  }
}

/** Sums that stay in registers make this several times faster than adding edge by edge. */
function addFourColumns(
  rows: Float32Array,
  source: Int32Array,
  firstEdge: number,
  endEdge: number,
  column: number,
  sums: Float32Array,
  to: number,
): void {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  for (let edge = firstEdge; edge < endEdge; edge++) {
    const from = source[edge] * BLOCK + column;
    a += rows[from];
    b += rows[from + 1];
    c += rows[from + 2];
    d += rows[from + 3];
  }
  sums[to] += a;
  sums[to + 1] += b;
  sums[to + 2] += c;
  sums[to + 3] += d;
}

/** Adds each row at the length that makes the rounds of a block sum to at most 1. */
function addDirections(rows: Float32Array, values: Float32Array, firstColumn: number): void {
  for (let node = 0; node < rows.length / BLOCK; node++) {
    let squares = 0;
    for (let column = 0; column < BLOCK; column++) {
      squares += rows[node * BLOCK + column] * rows[node * BLOCK + column];
    }
    if (squares === 0) continue;
    const factor = 1 / (SMOOTHING_ROUNDS * Math.sqrt(squares));
    for (let column = 0; column < BLOCK; column++) {
      values[node * WIDTH + firstColumn + column] += factor * rows[node * BLOCK + column];
    }
  }
}
