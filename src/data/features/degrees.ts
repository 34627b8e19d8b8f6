/** The degree of each node, and its two codes. Their widths are fixed, so one encoder fits any graph. */
import type { SparseMatrix } from "../../graph/graph-data.js";
import type { EdgeList } from "../core/edges.js";
import { SparseBuilder } from "../core/matrices.js";

const EXACT_DEGREES = 16;
export const DEGREE_BUCKETS = 32;

export const DEGREE_STEPS = 16;
const STEPS_PER_DOUBLING = 1.5;
/** Linked nodes often differ in degree, so at full weight this part would push them apart. */
const STEP_WEIGHT = 0.5;

/**
 * The weight that enters each node, in units of the mean weight of its own graph. So neither the
 * unit of the weights matters, nor which other graphs are in the set. No weight may be 0.
 */
export function degreesOf(
  nodes: number,
  { target, weight }: EdgeList,
  graphOfNode?: Int32Array,
): Float64Array {
  const degrees = new Float64Array(nodes);
  for (let edge = 0; edge < target.length; edge++) degrees[target[edge]] += weight?.[edge] ?? 1;
  if (!weight) return degrees;

  const graphOf = (node: number) => graphOfNode?.[node] ?? 0;
  const graphs = 1 + (graphOfNode?.reduce((last, graph) => Math.max(last, graph), 0) ?? 0);
  const [counts, totals] = [new Float64Array(graphs), new Float64Array(graphs)];
  for (let edge = 0; edge < target.length; edge++) counts[graphOf(target[edge])]++;
  degrees.forEach((degree, node) => (totals[graphOf(node)] += degree));
  return degrees.map((degree, node) => {
    const graph = graphOf(node);
    return degree && Math.fround((degree * counts[graph]) / totals[graph]);
  });
}

/** One-hot buckets. A degree between two whole numbers is shared between their buckets. */
export function degreeBuckets(degrees: Float64Array): SparseMatrix {
  const entries = new SparseBuilder();
  degrees.forEach((degree, node) => {
    const whole = Math.floor(degree);
    const [lower, upper] = [bucketOf(whole), bucketOf(whole + 1)];
    const share = lower === upper ? 0 : degree - whole;
    entries.add(node, lower, 1 - share);
    entries.add(node, upper, share);
  });
  return entries.build(degrees.length, DEGREE_BUCKETS);
}

/** A bucket for each small degree, then two for each doubling. */
function bucketOf(degree: number): number {
  if (degree < EXACT_DEGREES) return degree;
  const halfDoublings = Math.floor(2 * Math.log2(degree / EXACT_DEGREES));
  return Math.min(EXACT_DEGREES + halfDoublings, DEGREE_BUCKETS - 1);
}

/** In the first columns of each row, shares a weight between the two nearest steps of a log scale. */
export function addDegreeSteps(degrees: Float64Array, values: Float32Array, width: number): void {
  degrees.forEach((degree, node) => {
    const step = Math.min(STEPS_PER_DOUBLING * Math.log2(1 + degree), DEGREE_STEPS - 1);
    const below = Math.min(Math.floor(step), DEGREE_STEPS - 2);
    values[node * width + below] = STEP_WEIGHT * (below + 1 - step);
    values[node * width + below + 1] = STEP_WEIGHT * (step - below);
  });
}
