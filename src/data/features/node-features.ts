import type { Matrix } from "../../graph/graph-data.js";
import { joinColumns } from "../core/matrices.js";
import { fileError } from "../files/file-error.js";
import type { ColumnOptions } from "../reading/load-options.js";
import { describeRecipe, type GraphShape, structuralFeatures } from "./structural-features.js";
import { applyFeatures, matchColumns } from "./apply-features.js";
import type { Column } from "../reading/columns/column.js";
import {
  edgesAsRead,
  type FeatureSchema,
  SCHEMA_VERSION,
  type StructuralRecipe,
  widthOf,
} from "./feature-schema.js";
import { fitFeatures } from "./fit-features.js";

export interface FeatureSources {
  readonly place: string;
  readonly stored?: Matrix;
  readonly columns: readonly Column[];
  readonly graph: GraphShape;
  /** What to use if structural features are needed. */
  readonly recipe: StructuralRecipe;
}

export function buildFeatures(
  sources: FeatureSources,
  options: ColumnOptions,
  notes: string[],
): { features: Matrix; featureSchema: FeatureSchema } {
  const { place, stored, graph } = sources;
  const given = options.featureSchema;
  const schema = given ?? fitSchema(sources, options, notes);
  if (given) checkFit(sources, given, notes);

  const parts: Matrix[] = stored && schema.stored > 0 ? [stored] : [];
  if (schema.columns.length > 0) {
    const columns = given ? matchColumns(place, given.columns, sources.columns) : sources.columns;
    parts.push(applyFeatures(schema.columns, columns, graph.nodes, notes));
  }
  if (schema.structural) {
    const { nodes, nodeIds, graphOfNode } = graph;
    const shape = { nodes, nodeIds, graphOfNode, ...edgesAsRead(graph, schema.version) };
    parts.push(structuralFeatures(shape, schema.structural));
  }
  return { features: joinColumns(parts), featureSchema: schema };
}

function fitSchema(
  sources: FeatureSources,
  options: ColumnOptions,
  notes: string[],
): FeatureSchema {
  const stored = sources.stored?.columns ?? 0;
  const columns = fitFeatures(sources.columns, options.scaling ?? "auto", notes);
  const hasOwn = stored > 0 || columns.some((feature) => widthOf(feature) > 0);
  if (hasOwn && !options.addStructural) return { version: SCHEMA_VERSION, stored, columns };

  const lead = hasOwn ? "Besides its own features," : "The data has no features, so";
  notes.push(`${lead} each node got ${describeRecipe(sources.recipe)}.`);
  return { version: SCHEMA_VERSION, stored, columns, structural: sources.recipe };
}

function checkFit(sources: FeatureSources, schema: FeatureSchema, notes: string[]): void {
  const stored = sources.stored?.columns ?? 0;
  if (schema.stored > 0 && stored !== schema.stored) {
    const cause = `it stores ${stored} features a node, but the earlier data had ${schema.stored}`;
    throw fileError(sources.place, cause, "Use data with the same features, or train on this data");
  }
  const hasMore = stored > schema.stored || sources.columns.length > schema.columns.length;
  const unused = hasMore ? ", so other attributes were not used" : "";
  notes.push(`The features were built as for the earlier data${unused}.`);
}
