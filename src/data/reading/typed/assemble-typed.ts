/** A graph with types of node or of edge becomes their union, and a description of the types. */
import type { Dataset } from "../../core/dataset.js";
import { describeTypes, type GraphTypes, rangeNamed } from "../../core/graph-types.js";
import { optionsForNodes } from "../../features/edge-features.js";
import { structuralColumns } from "../../features/structural-features.js";
import { shortened } from "../../files/file-error.js";
import { findAsked } from "../columns/roles.js";
import { type ColumnOptions, NO_COLUMN } from "../load-options.js";
import type { StoredData } from "../stored-data.js";
import { asInEarlierData, relationsOf } from "./relations.js";
import { partsByType } from "./type-parts.js";
import type { TypesSchema } from "../../features/feature-schema.js";
import { unionOf } from "./union.js";

/** `others` counts the nodes whose type has no labels. */
type Assemble = (stored: StoredData, options: ColumnOptions, others: number) => Dataset;

/** What the nodes are called where only the edges have types. */
const ONLY_TYPE = "entity";
const MOST_LISTED = 12;

function listed(entries: readonly string[]): string {
  const rest = entries.length > MOST_LISTED ? ` and ${entries.length - MOST_LISTED} more` : "";
  return entries.slice(0, MOST_LISTED).join(", ") + rest;
}

function notesOn(described: GraphTypes): string[] {
  const { types, relations } = describeTypes(described);
  const nodes = types.map(({ name, nodes, features }) => {
    return `${shortened(name)} (${nodes} nodes, ${features || "no"} features)`;
  });
  const edges = relations.map(({ name, edges }) => `${shortened(name)} (${edges} edges)`);
  return [
    ...(types.length > 1 ? [`Types of node: ${listed(nodes)}.`] : []),
    `Relations: ${listed(edges)}.`,
  ];
}

function withTypes(
  union: Dataset,
  { edges, edgeTypes }: StoredData,
  nodes: GraphTypes["nodes"],
  schema: Omit<TypesSchema, "relations">,
  { weightColumn, featureSchema }: ColumnOptions,
): Dataset {
  const { source, target } = edges;
  const found = relationsOf(
    nodes,
    weightColumn === NO_COLUMN ? { source, target } : edges,
    edgeTypes,
  );
  const relations = asInEarlierData(found, featureSchema?.types?.relations);
  const types = { nodes, relations, main: schema.main };
  const ends = relations.map(({ name, from, to }) => ({ name, from, to }));
  return {
    ...union,
    types,
    featureSchema: featureSchema ?? {
      ...union.featureSchema!,
      types: { ...schema, relations: ends },
    },
    notes: [...notesOn(types), ...union.notes],
  };
}

/** Only the edges have types, so the nodes are read as those of any graph. */
export function withEdgeTypes(union: Dataset, stored: StoredData, options: ColumnOptions): Dataset {
  const { rows: count, columns } = union.graph.features;
  const features = columns - structuralColumns(union);
  const only = { name: ONLY_TYPE, first: 0, count, firstFeature: 0, features };
  const schema = { nodes: [], main: ONLY_TYPE, qualifiesIds: false };
  return withTypes(union, stored, [only], schema, options);
}

/** `parts` are the nodes by type, where files have been joined to them. */
export function assembleTyped(
  place: string,
  stored: StoredData,
  options: ColumnOptions,
  assemble: Assemble,
  parts = partsByType(stored),
): Dataset {
  const columns = parts.flatMap((part) => part.columns ?? []);
  const forNodes = optionsForNodes({ ...stored, columns }, options);
  const { stored: union, types, schema } = unionOf(place, stored, parts, forNodes);
  // Each type has taken its own columns, which leaves those of the edges.
  const names = stored.edgeColumns?.map(({ name }) => name) ?? [];
  const ofEdges = (asked?: readonly string[]) =>
    asked?.filter((name) => findAsked(names, name) >= 0);
  const rest = {
    ...options,
    labelColumn: options.labelColumn === NO_COLUMN ? NO_COLUMN : undefined,
    featureColumns: undefined,
    ignoreColumns: ofEdges(options.ignoreColumns),
    categoryColumns: ofEdges(options.categoryColumns),
  };
  const others = union.nodes - rangeNamed(types, schema.main).count;
  return withTypes(assemble(union, rest, others), union, types, schema, options);
}
