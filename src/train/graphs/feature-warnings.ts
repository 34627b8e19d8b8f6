/** Features that a model's way of scaling them would spoil. */
import type { Dataset } from "../../data/core/dataset.js";
import { holdsCounts } from "../../data/features/holds-counts.js";
import { structuralColumns } from "../../data/features/structural-features.js";
import { normalize, standardize } from "../../dsl/rows.js";
import { type Graph, normalizeFeatures } from "../../graph/graph.js";
import { topologicalOrder } from "../../ir/traverse.js";
import type { Built } from "../tasks/task.js";

/** Layers start at weights that suit features of about size 1. */
const [SMALLEST, LARGEST] = [1e-3, 100];

const ROWS_LOSE_SIZE =
  "The method divides each row of features by its sum, but these features are not counts, so " +
  "their sizes are lost: a single column becomes all 1.";

function sizeWarnings({ graph }: Dataset): string[] {
  const { values } = graph.features;
  let largest = 0;
  for (let at = 0; at < values.length; at++) largest = Math.max(largest, Math.abs(values[at]));
  if (largest === 0 || (largest >= SMALLEST && largest <= LARGEST)) return [];
  return [
    `The largest feature has the size ${Number(largest.toPrecision(3))} and the method does not ` +
      "scale it, so training may learn little or diverge. Standardise the columns, as " +
      "--scaling standard does for those of a table.",
  ];
}

export function featureWarnings(data: Dataset, graph: Graph, { options, roots }: Built): string[] {
  // The rows of structural features have a fit size and much the same sum.
  if (structuralColumns(data) === data.graph.features.columns) return [];
  // Equal expressions are one node, so building one again finds it in the model.
  const used = new Set(topologicalOrder(roots));
  if (options.rowScaling === "sum" || used.has(normalizeFeatures(graph).x.node)) {
    if (holdsCounts(data)) return [];
    if ("rowScaling" in options) return [`${ROWS_LOSE_SIZE} Train with rowScaling=none.`];
    if ("normalizeFeatures" in options)
      return [`${ROWS_LOSE_SIZE} Train with normalizeFeatures=false.`];
    return [
      `${ROWS_LOSE_SIZE} Give it the option rowScaling, and scaleRows() for normalizeFeatures().`,
    ];
  }
  const isRescaled = [standardize(graph.x), normalize(graph.x)].some(({ node }) => used.has(node));
  return used.has(graph.x.node) && !isRescaled ? sizeWarnings(data) : [];
}
