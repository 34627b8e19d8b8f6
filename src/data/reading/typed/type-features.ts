/** The features and the labels of each type of node. */
import type { Matrix } from "../../../graph/graph-data.js";
import { applyFeatures, matchColumns } from "../../features/apply-features.js";
import { fitFeatures } from "../../features/fit-features.js";
import { joinColumns } from "../../core/matrices.js";
import { fileError, quote, quoteAll } from "../../files/file-error.js";
import { chooseColumns } from "../columns/choose-columns.js";
import { labelsFromColumns, type Supervision } from "../columns/column-labels.js";
import { leakWarnings } from "../columns/label-columns.js";
import { findAsked, requireAsked } from "../columns/roles.js";
import { type ColumnOptions, NO_COLUMN } from "../load-options.js";
import type { StoredData } from "../stored-data.js";
import type { TypeSchema } from "../../features/feature-schema.js";

export interface DescribedType {
  readonly schema: TypeSchema;
  readonly features?: Matrix;
  readonly supervision?: Supervision;
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

const COLUMN_LISTS = ["featureColumns", "ignoreColumns", "categoryColumns"] as const;

const namesIn = ({ columns = [] }: StoredData): string[] => columns.map(({ name }) => name);

const hasColumn = (part: StoredData, asked: string): boolean =>
  findAsked(namesIn(part), asked) >= 0;

export const isSupervised = ({ labelling, targets, labelSets }: Supervision): boolean =>
  Boolean(labelling ?? targets ?? labelSets);

const declaresLabels = (part: StoredData): boolean =>
  isSupervised(part) || (part.columns?.some(({ role }) => role === "label") ?? false);

/** A column that an option names may be that of any type. */
function checkAskedColumns(place: string, parts: readonly StoredData[], options: ColumnOptions) {
  const { labelColumn = NO_COLUMN } = options;
  const lists = { ...options, labelColumn: labelColumn === NO_COLUMN ? [] : [labelColumn] };
  for (const option of [...COLUMN_LISTS, "labelColumn"] as const) {
    for (const asked of lists[option] ?? []) {
      if (parts.some((part) => hasColumn(part, asked))) continue;
      requireAsked(place, parts.flatMap(namesIn), option, asked);
    }
  }
}

/** The types that may give the labels. The first of them that has any does. */
function labelSources(place: string, parts: readonly StoredData[], options: ColumnOptions) {
  const { labelColumn, featureSchema } = options;
  if (labelColumn === NO_COLUMN) return [];
  const named = parts.filter((part) =>
    labelColumn === undefined ? declaresLabels(part) : hasColumn(part, labelColumn),
  );
  if (named.length > 1) {
    const cause = `the types ${quoteAll(named.map(({ name }) => name))} all have labels`;
    throw fileError(place, cause, "A run has one task, so give --labels TYPE=FILE for one of them");
  }
  if (named.length > 0) return named;
  return parts.filter(({ name }) => name === (featureSchema?.types?.main ?? name));
}

function describeType(place: string, part: StoredData, options: ColumnOptions): DescribedType {
  const { name, nodes } = part;
  const notes = [...part.notes];
  const lists = COLUMN_LISTS.map((list) => [
    list,
    options[list]?.filter((asked) => hasColumn(part, asked)),
  ]);
  const earlier = options.featureSchema?.types?.nodes.find((type) => type.name === name);
  const featureSchema = earlier && { ...options.featureSchema!, ...earlier };
  const own = { ...options, ...Object.fromEntries(lists), featureSchema };
  const { labels, features: columns } = chooseColumns(place, part.columns ?? [], own, notes);

  const stored = options.featureColumns ? undefined : part.features;
  const schema = earlier ?? {
    name,
    stored: stored?.columns ?? 0,
    columns: fitFeatures(columns, options.scaling ?? "auto", notes),
  };
  if (schema.stored > 0 && stored?.columns !== schema.stored) {
    throw fileError(
      place,
      `the type ${quote(name)} has ${stored?.columns ?? 0} features, but had ${schema.stored} in the earlier data`,
      `Give the same features with --features ${name}=FILE, or train on this data`,
    );
  }
  const blocks = stored && schema.stored > 0 ? [stored] : [];
  if (schema.columns.length > 0) {
    const matched = earlier
      ? matchColumns(`${place}, the type ${quote(name)}`, schema.columns, columns)
      : columns;
    blocks.push(applyFeatures(schema.columns, matched, nodes, notes));
  }
  const given = options.labelColumn === NO_COLUMN ? {} : part;
  const warnings = [...(part.warnings ?? []), ...leakWarnings({ labels, features: columns })];
  const supervision: Supervision =
    labels.length > 0 ? labelsFromColumns(labels, nodes, { notes, warnings }, options) : given;
  return {
    schema,
    features: blocks.some(({ columns }) => columns > 0) ? joinColumns(blocks) : undefined,
    supervision: isSupervised(supervision) ? supervision : undefined,
    notes: notes.map((note) => `${name}: ${note}`),
    warnings: warnings.map((warning) => `${name}: ${warning}`),
  };
}

/** At most one of the results has labels. */
export function describeTypesOf(
  place: string,
  parts: readonly StoredData[],
  options: ColumnOptions,
): DescribedType[] {
  checkAskedColumns(place, parts, options);
  let sources = labelSources(place, parts, options);
  return parts.map((part) => {
    const labelColumn = sources.includes(part) ? options.labelColumn : NO_COLUMN;
    const described = describeType(place, part, { ...options, labelColumn });
    if (described.supervision) sources = [];
    return described;
  });
}
