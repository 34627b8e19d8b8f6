/** How a layer is told of edge features, and reads them. */
import { requireLastAxis } from "../../dsl/checks.js";
import type { Tensor } from "../../dsl/tensor.js";
import { requireEdgeFeatures } from "../../graph/edge-features.js";
import type { Graph } from "../../graph/graph.js";
import type { Axis } from "../../ir/axis.js";

export interface EdgeOptions {
  /** The axis of the edge features to read: `graph.edgeFeature`. */
  readonly edgeFeature?: Axis<"edgeFeature"> | undefined;
}

/** The graph's edge features, which must be as wide as those that the layer was made for. */
export function edgeInput(
  layer: string,
  graph: Graph,
  edgeFeature: Axis<"edgeFeature">,
): Tensor<["edge", "edgeFeature"]> {
  const rows = requireEdgeFeatures(layer, graph);
  requireLastAxis(layer, rows.node, edgeFeature);
  return rows;
}
