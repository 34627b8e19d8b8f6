/** Takes data that was read by today's rules back to those of an earlier feature schema. */
import type { Dataset } from "../core/dataset.js";
import type { EdgeList } from "../core/edges.js";
import { checkSchema, type FeatureSchema } from "./feature-schema.js";
import { datasetWithEdges } from "./structural-features.js";

/** Keyed by the array of sources, which copies of a data set share. */
const inVersion1 = new WeakMap<Int32Array, { today: EdgeList; earlier: EdgeList }>();

/** Keeps what version 1 reads from the same input, since today's edges no longer show it. */
export function rememberVersion1(today: EdgeList, earlier: EdgeList): void {
  inVersion1.set(today.source, { today, earlier });
}

/**
 * The data set with the edges, weights and structural features that the version of `schema` gives.
 * Its columns stay as they were fitted, which all versions do alike. Data that has no schema, or
 * one that is no newer, comes back as it is.
 */
export function withFeatureSchema(dataset: Dataset, schema: FeatureSchema): Dataset {
  checkSchema(schema);
  const { graph, featureSchema } = dataset;
  if (!featureSchema || featureSchema.version <= schema.version) return dataset;

  // Version 1 has no edge features.
  const { edges, ...ofNodes } = featureSchema;
  const { edgeFeatures, ...plain } = graph;
  const own = { ...dataset, featureSchema: { ...ofNodes, version: schema.version } };
  const older = edges || edgeFeatures ? { ...own, graph: plain } : own;
  const known = inVersion1.get(graph.source);
  const isAsRead = known?.today.target === graph.target && known.today.weight === graph.weight;
  if (isAsRead) return datasetWithEdges(older, known.earlier);
  return graph.weight ? datasetWithEdges(older, plain) : older;
}
