/** What a method may choose by, without a look at the labels. */
import { isSparse } from "../../graph/graph-data.js";
import type { LoadedData } from "../core/dataset.js";
import { isDirected } from "../core/edges.js";
import { ArcgradError } from "../../ir/errors.js";
import { holdsCounts } from "./holds-counts.js";
import { structuralColumns } from "./structural-features.js";

/** What `dataShape` gives. */
export interface DataShape {
  readonly nodes: number;
  /** Whether some edge has none that leads back. */
  readonly directed: boolean;
  /** Whether the edges differ in weight. */
  readonly weighted: boolean;
  /** "none" where the loader made all of them from the edges. Bags of words are "counts". */
  readonly features: "none" | "counts" | "numbers";
}

/** The shape of a graph or a set of graphs, for the trait `settle` to choose options by. */
export function dataShape(data: LoadedData): DataShape {
  if (!("graph" in data)) throw new ArcgradError(`${data.name} has no graph to take the shape of.`);
  const { features, weight } = data.graph;
  const usual = weight?.find((value) => value > 0);
  const hasOwn = features.columns > structuralColumns(data);
  return {
    nodes: features.rows,
    directed: isDirected(features.rows, data.graph),
    weighted: weight?.some((value) => value > 0 && value !== usual) ?? false,
    features: !hasOwn ? "none" : isSparse(features) || holdsCounts(data) ? "counts" : "numbers",
  };
}
