/** The features of edges in host memory. Bundles link this file. */
import { toHostTensor } from "../dsl/host-data.js";
import { axis } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import type { GraphArrays } from "./check-graph.js";
import type { DenseMatrix } from "./graph-data.js";

/**
 * Gives a new object its `edgeFeatures`, as a member that is not enumerable. So a spread copy, whose
 * edges may be others, does not inherit rows that no longer fit, and a bundle that refuses inputs it
 * does not know still takes the graph.
 */
export function carrying<G extends object>(
  graph: G,
  edgeFeatures: DenseMatrix | undefined,
): G & { readonly edgeFeatures?: DenseMatrix } {
  if (!edgeFeatures && !("edgeFeatures" in graph)) return graph;
  return Object.defineProperty(graph, "edgeFeatures", { value: edgeFeatures, enumerable: false });
}

export function requireRowForEachEdge(rows: number, edges: number): void {
  if (rows === edges) return;
  fail("graph", `edgeFeatures has ${rows} rows, but needs ${edges}, one for each edge`);
}

type Given = NonNullable<GraphArrays["edgeFeatures"]>;

function asRows(given: Given, width: number | undefined): Extract<Given, { rows: number }> {
  if (typeof given !== "object" || "row" in given) {
    fail("graph", "edgeFeatures must be a list of rows, or a dense { rows, columns, values }");
  }
  if ("rows" in given) return given;
  const axes = [axis("edge"), axis("edgeFeature", given[0]?.length ?? width ?? 1)];
  if (given.length === 0 && width === undefined) {
    fail("graph", "edgeFeatures: [] does not show a width; give { rows: 0, columns, values: [] }");
  }
  const { data, shape } = toHostTensor("edgeFeatures", given, { dtype: "f32", axes });
  return { rows: shape[0], columns: shape[1], values: data };
}

/** `width` is that of a list which does not show its own, being flat or empty. */
export function checkEdgeFeatures(
  { edgeFeatures, source }: Pick<GraphArrays, "edgeFeatures" | "source">,
  width?: number,
): DenseMatrix | undefined {
  if (!edgeFeatures) return undefined;
  const { rows, columns, values: given } = asRows(edgeFeatures, width);
  requireRowForEachEdge(rows, source.length);
  if (!Number.isInteger(columns) || given?.length !== rows * columns) {
    fail("graph", `edgeFeatures.values does not fill ${rows} rows of ${columns} columns`);
  }
  const values = given instanceof Float32Array ? given : Float32Array.from(given);
  for (let at = 0; at < values.length; at++) {
    if (Number.isFinite(values[at])) continue;
    const edge = Math.floor(at / columns);
    fail("graph", `edge ${edge} has the feature value ${values[at]}; fill in or drop such values`);
  }
  return { rows, columns, values };
}
