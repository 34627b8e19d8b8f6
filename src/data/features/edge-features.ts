/** From what a reader found about its edges to their features. */
import type { DenseMatrix, Matrix } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import type { EdgeList } from "../core/edges.js";
import { joinColumns } from "../core/matrices.js";
import { edgePlaces, mergeEdgeRows } from "../core/merged-edges.js";
import { fileError, quote } from "../files/file-error.js";
import { chooseColumns } from "../reading/columns/choose-columns.js";
import type { Column } from "../reading/columns/column.js";
import { findKnown, nameKey } from "../reading/columns/roles.js";
import { type ColumnOptions, type LoadOptions, NO_COLUMN } from "../reading/load-options.js";
import type { StoredData } from "../reading/stored-data.js";
import { applyFeatures, matchColumns } from "./apply-features.js";
import { type ColumnFeature, type EdgeSchema, widthOf } from "./feature-schema.js";
import { fitColumn, noteFeatures } from "./fit-features.js";

/** Edge features are dense, and most methods never read them, so they get half a gigabyte at most. */
const MOST_VALUES = 2 ** 27;

const LISTS = ["featureColumns", "categoryColumns", "ignoreColumns"] as const;

const hasColumn = (columns: readonly Column[] = [], name: string): boolean =>
  findKnown(
    columns.map((column) => column.name),
    [nameKey(name)],
  ) >= 0;

function keepingNames(options: ColumnOptions, keep: (name: string) => boolean): ColumnOptions {
  const lists = LISTS.map((list) => {
    const kept = options[list]?.filter(keep);
    return [list, kept?.length === 0 && options[list]?.length ? undefined : kept];
  });
  return { ...options, ...Object.fromEntries(lists) };
}

/** The options without the names that only columns of the edges have. */
export const optionsForNodes = (stored: StoredData, options: ColumnOptions): ColumnOptions =>
  keepingNames(
    options,
    (name) => hasColumn(stored.columns, name) || !hasColumn(stored.edgeColumns, name),
  );

/** A fault in what describes the edges must not keep a graph from the methods that never read it. */
export function unlessFaulty<T>(what: string, remarks: string[], read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ArcgradError)) throw error;
    remarks.push(`${what} gave no edge features. ${error.message}`);
    return undefined;
  }
}

interface Built {
  readonly schema: EdgeSchema;
  /** With a row for each edge as it was listed. */
  readonly parts: readonly Matrix[];
}

function fitted(
  place: string,
  stored: StoredData,
  room: number,
  given: LoadOptions,
  notes: string[],
): Built {
  // A reader hands over only the columns that `edgeFeatureColumns` names.
  const asked = given.edgeFeatureColumns && stored.edgeColumns?.map(({ name }) => name);
  const options = {
    ...keepingNames(given, (name) => hasColumn(stored.edgeColumns, name)),
    ...(asked && { featureColumns: asked }),
  };
  const choice = { ...options, labelColumn: NO_COLUMN };
  const { features: chosen } = chooseColumns(place, stored.edgeColumns ?? [], choice, notes);
  const ready = options.featureColumns?.length ? undefined : stored.edgeFeatures;
  const [parts, columns]: [Matrix[], ColumnFeature[]] = [ready ? [ready] : [], []];
  for (const column of chosen) {
    unlessFaulty(`The column ${quote(column.name)}`, notes, () => {
      const feature = fitColumn(column, options.scaling ?? "auto", notes);
      if (widthOf(feature) > room) {
        const cause = `its ${widthOf(feature)} features for each edge would take too much memory`;
        throw fileError(place, cause, "Merge rare categories, or leave other columns out");
      }
      parts.push(applyFeatures([feature], [column], stored.edges.source.length, notes));
      room -= widthOf(feature);
      columns.push(feature);
    });
  }
  noteFeatures(columns, notes);
  return { schema: { stored: ready?.columns ?? 0, columns }, parts };
}

function asEarlier(place: string, stored: StoredData, schema: EdgeSchema, notes: string[]): Built {
  const width = stored.edgeFeatures?.columns ?? 0;
  if (schema.stored > 0 && width !== schema.stored) {
    const cause = `it stores ${width} features an edge, but the earlier data had ${schema.stored}`;
    throw fileError(place, cause, "Use data with the same features");
  }
  const parts = stored.edgeFeatures && schema.stored > 0 ? [stored.edgeFeatures] : [];
  if (schema.columns.length === 0) return { schema, parts };
  const wayOut = "Add them to the edges, if the model reads edge features";
  const columns = matchColumns(place, schema.columns, stored.edgeColumns ?? [], wayOut);
  const rows = stored.edges.source.length;
  return { schema, parts: [...parts, applyFeatures(schema.columns, columns, rows, notes)] };
}

/** The features of `edges`, which are the stored ones after merging, if they have any. */
export function buildEdgeFeatures(
  place: string,
  stored: StoredData,
  edges: EdgeList,
  options: ColumnOptions,
  notes: string[],
): { features: DenseMatrix; schema: EdgeSchema } | undefined {
  const { featureSchema } = options;
  const earlier = featureSchema?.edges;
  if (featureSchema ? !earlier : !stored.edgeFeatures && !stored.edgeColumns) return undefined;

  const own: string[] = [];
  const built = earlier
    ? unlessFaulty("The earlier data's columns", notes, () =>
        asEarlier(place, stored, earlier, own),
      )
    : fitted(place, stored, MOST_VALUES / edges.source.length, options, own);
  notes.push(...own.map((note) => `Edges: ${note}`));
  if (!built?.parts.some(({ columns }) => columns > 0)) return undefined;

  const places = edgePlaces(stored.nodes, stored.edges, edges);
  const repeated = places.counts.filter((count) => count > 1).length;
  if (repeated > 0) notes.push(`Edges that got the mean of their repeats' features: ${repeated}.`);
  return { features: mergeEdgeRows(places, joinColumns(built.parts)), schema: built.schema };
}
