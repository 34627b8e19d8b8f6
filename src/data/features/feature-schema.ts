import type { EdgeList } from "../core/edges.js";
import { ArcgradError } from "../../ir/errors.js";

/** A value x becomes (x - shift) / scale, after x is replaced by asinh(x / logUnit) if that is set. */
export interface NumberFeature {
  readonly type: "number";
  readonly name: string;
  /** Stands in for a missing x. */
  readonly fill: number;
  readonly logUnit?: number;
  readonly shift: number;
  readonly scale: number;
}

/** One column for each category. Any other value sets none of them. */
export interface CategoryFeature {
  readonly type: "category";
  readonly name: string;
  readonly categories: readonly string[];
}

export type ColumnFeature = NumberFeature | CategoryFeature;

const STRUCTURAL_RECIPES = ["degree", "degree-and-position"] as const;
export type StructuralRecipe = (typeof STRUCTURAL_RECIPES)[number];

/** The features of an edge are the stored ones, then the columns. */
export interface EdgeSchema {
  readonly stored: number;
  readonly columns: readonly ColumnFeature[];
}

/** How the features of one type of node were built. */
export interface TypeSchema extends Pick<FeatureSchema, "stored" | "columns"> {
  readonly name: string;
}

/** The layout of a typed graph. Its union counts the features of all types as stored ones. */
export interface TypesSchema {
  /** Empty where only the edges have types. */
  readonly nodes: readonly TypeSchema[];
  readonly relations: readonly Readonly<Record<"name" | "from" | "to", string>>[];
  readonly main: string;
  /** Whether each id starts with its type. */
  readonly qualifiesIds: boolean;
}

/** Plain JSON. The features are the stored ones, then the columns, then the structural ones. */
export interface FeatureSchema {
  /**
   * The rules of reading. In version 1, structural features ignore weights, edges of weight 0 count
   * as edges, repeats do not add up if all weigh 1, and edges have no features.
   */
  readonly version: 1 | 2;
  /** The width of a matrix that the data holds ready-made, or 0. */
  readonly stored: number;
  readonly columns: readonly ColumnFeature[];
  readonly structural?: StructuralRecipe;
  /** Absent where the edges have no features. */
  readonly edges?: EdgeSchema;
  readonly types?: TypesSchema;
}

export const SCHEMA_VERSION = 2;

/** The edges as structural features and counts see them under the rules of a version. */
export const edgesAsRead = (
  { source, target, weight }: EdgeList,
  version: FeatureSchema["version"] = SCHEMA_VERSION,
): EdgeList => (version === 1 ? { source, target } : { source, target, weight });

export const widthOf = (feature: ColumnFeature): number =>
  feature.type === "number" ? 1 : feature.categories.length;

/** A schema comes back from a JSON file, so its type promises nothing. */
export function checkSchema(schema: FeatureSchema): void {
  const valid =
    (schema.version === 1 || schema.version === SCHEMA_VERSION) &&
    isRecipe(schema) &&
    (schema.edges === undefined || isRecipe(schema.edges)) &&
    (schema.types === undefined || isTypesSchema(schema.types)) &&
    (schema.structural === undefined || STRUCTURAL_RECIPES.includes(schema.structural)) &&
    (schema.stored > 0 || schema.columns.length > 0 || schema.structural !== undefined);
  if (valid) return;
  throw new ArcgradError(
    "The feature schema is damaged, or from a later version. Pass one as a Dataset gave it.",
  );
}

const isRecipe = (recipe: EdgeSchema | null): boolean =>
  recipe !== null &&
  Number.isInteger(recipe.stored) &&
  recipe.stored >= 0 &&
  Array.isArray(recipe.columns) &&
  recipe.columns.every(isColumnFeature);

const isTypesSchema = (types: TypesSchema | null): boolean =>
  Array.isArray(types?.relations) && Array.isArray(types.nodes) && types.nodes.every(isRecipe);

function isColumnFeature(feature: ColumnFeature | null): boolean {
  if (typeof feature?.name !== "string") return false;
  if (feature.type === "category") {
    const { categories } = feature;
    return Array.isArray(categories) && categories.every((name) => typeof name === "string");
  }
  const { type, fill, logUnit = 1, shift, scale } = feature;
  const finite = [fill, logUnit, shift, scale].every(Number.isFinite);
  return type === "number" && finite && logUnit > 0 && scale > 0;
}
