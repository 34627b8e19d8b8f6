/** Whether a method divides each row of features by its sum. */
import type { LoadedData } from "../data/core/dataset.js";
import { kindOf } from "../data/kinds/kinds.js";
import { type Graph, normalizeFeatures } from "../graph/graph.js";
import type { Choice } from "./options.js";

type RowScaling = "auto" | "sum" | "none";

/** Whether the features are counts, such as bags of words, whose rows gain from summing to 1. */
export const hasCountFeatures = (data: LoadedData): boolean =>
  kindOf(data).holdsCounts?.(data) ?? false;

/**
 * An option for `scaleRows`, to list among a method's defaults. "auto" is settled as "sum" for
 * counts, and as "none" for any other features. A run from before the option reads as "sum".
 */
export const rowScaling: Choice<RowScaling> = {
  choices: ["auto", "sum", "none"],
  earlier: "sum",
  settle: (data) => (hasCountFeatures(data) ? "sum" : "none"),
};

/** The graph with its features as the option `rowScaling` has them. */
export const scaleRows = (graph: Graph, options: { readonly rowScaling: RowScaling }): Graph =>
  options.rowScaling === "none" ? graph : normalizeFeatures(graph);
