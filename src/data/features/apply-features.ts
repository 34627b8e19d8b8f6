// Turns columns into features as a schema says. It looks at no statistics of its own.
import type { Matrix } from "../../graph/graph-data.js";
import { denseIfMostlyFilled, sortByRow, SparseBuilder } from "../core/matrices.js";
import { fileError, quote, quoteAll } from "../files/file-error.js";
import { categoryOf, type Column, numbersOf } from "../reading/columns/column.js";
import {
  type CategoryFeature,
  type ColumnFeature,
  type NumberFeature,
  widthOf,
} from "./feature-schema.js";
import { isMissing } from "../reading/columns/numbers.js";
import { nameKey } from "../reading/columns/roles.js";

type AddEntry = (row: number, offset: number, value: number) => void;

/** The column for each feature. Where names repeat, they pair up in order. */
export function matchColumns(
  place: string,
  features: readonly ColumnFeature[],
  columns: readonly Column[],
  wayOut = "Add them, or pass the table that has them with --nodes or --features",
): Column[] {
  const byKey = new Map<string, Column[]>(columns.map(({ name }) => [nameKey(name), []]));
  for (const column of columns) byKey.get(nameKey(column.name))?.push(column);
  const matched = features.map(({ name }) => byKey.get(nameKey(name))?.shift());
  const missing = features.filter((_, position) => !matched[position]).map(({ name }) => name);
  if (missing.length === 0) return matched.filter((column) => column !== undefined);
  throw fileError(
    place,
    `it lacks the columns ${quoteAll(missing)}, from which the earlier features were built`,
    wayOut,
  );
}

export function applyFeatures(
  features: readonly ColumnFeature[],
  columns: readonly Column[],
  rows: number,
  notes: string[],
): Matrix {
  const entries = new SparseBuilder();
  const withGaps: string[] = [];
  const withStrangers: string[] = [];
  let width = 0;
  features.forEach((feature, position) => {
    const add: AddEntry = (row, offset, value) => entries.add(row, width + offset, value);
    if (feature.type === "number") {
      if (addNumbers(feature, columns[position], rows, add) > 0) withGaps.push(feature.name);
    } else if (addCategories(feature, columns[position], add) > 0) {
      withStrangers.push(feature.name);
    }
    width += widthOf(feature);
  });
  if (withGaps.length > 0) {
    notes.push(`Missing numbers were filled with the median in: ${quoteAll(withGaps)}.`);
  }
  if (withStrangers.length > 0) {
    notes.push(`Categories without a feature count as missing in: ${quoteAll(withStrangers)}.`);
  }
  return denseIfMostlyFilled(sortByRow(entries.build(rows, width)));
}

/** Returns how many values were missing. */
function addNumbers(feature: NumberFeature, column: Column, rows: number, add: AddEntry): number {
  const { fill, logUnit, shift, scale } = feature;
  let missing = 0;
  numbersOf(column, rows).forEach((stored, row) => {
    if (Number.isNaN(stored)) missing++;
    const filled = Number.isNaN(stored) ? fill : stored;
    const compressed = logUnit === undefined ? filled : Math.asinh(filled / logUnit);
    const value = Math.fround((compressed - shift) / scale);
    if (!Number.isFinite(value)) {
      const cause = `${filled} in the column ${quote(column.name)} gives no finite 32-bit number`;
      throw fileError(column.placeOf(row), cause, "Correct it, or choose another --scaling");
    }
    add(row, 0, value);
  });
  return missing;
}

/** Returns how many values were none of the categories. */
function addCategories({ categories }: CategoryFeature, column: Column, add: AddEntry): number {
  const offsets = new Map(categories.map((category, offset) => [category, offset]));
  let strangers = 0;
  column.cells.forEach((cell, row) => {
    const offset = offsets.get(cell) ?? offsets.get(categoryOf(cell));
    if (offset !== undefined) add(row, offset, 1);
    else if (!isMissing(cell)) strangers++;
  });
  return strangers;
}
