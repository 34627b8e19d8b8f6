// Looks at the columns once, and writes down how each becomes features.
import { quote, quoteAll } from "../files/file-error.js";
import type { ColumnOptions } from "../reading/load-options.js";
import {
  type Column,
  countCategories,
  holdsNumbers,
  noteLookalikes,
  numbersOf,
  sortCategories,
} from "../reading/columns/column.js";
import type { CategoryFeature, ColumnFeature, NumberFeature } from "./feature-schema.js";

type Scaling = NonNullable<ColumnOptions["scaling"]>;

const MOST_CATEGORIES = 256;
/** A column whose largest size lies between these two trains well as it is. */
const [TAME_LOW, TAME_HIGH] = [0.01, 10];
/** The ratio of the largest size to the median one, above which a few rows would drown the rest. */
const HEAVY_TAIL = 100;
const MOSTLY_ZERO = 0.9;

export const fitColumn = (column: Column, scaling: Scaling, notes: string[]): ColumnFeature =>
  column.role !== "category" && holdsNumbers(column)
    ? fitNumbers(column, scaling)
    : fitCategories(column, notes);

export function fitFeatures(
  columns: readonly Column[],
  scaling: Scaling,
  notes: string[],
): ColumnFeature[] {
  const features = columns.map((column) => fitColumn(column, scaling, notes));
  noteFeatures(features, notes);
  return features;
}

export function noteFeatures(features: readonly ColumnFeature[], notes: string[]): void {
  const numbers = features.filter((feature) => feature.type === "number");
  const list = (what: string, chosen: readonly ColumnFeature[]) => {
    if (chosen.length > 0) notes.push(`${what}: ${quoteAll(chosen.map(({ name }) => name))}.`);
  };
  const logged = numbers.filter(({ logUnit }) => logUnit !== undefined);
  const standardised = numbers.filter(({ shift }) => shift !== 0);
  const divided = numbers.filter(({ shift, scale }) => shift === 0 && scale !== 1);
  const categories = features.filter((feature) => feature.type === "category");
  list("Columns of numbers used as features", numbers);
  list("Put on a logarithmic scale (asinh), for their extreme values", logged);
  list("Rescaled to mean 0 and deviation 1", standardised);
  list("Divided by their typical size, so that zeros stay zeros", divided);
  list("Columns that became one feature for each category", categories);
}

function fitCategories(column: Column, notes: string[]): CategoryFeature {
  const counts = countCategories(column);
  const commonFirst = sortCategories(counts.keys()).sort(
    (a, b) => (counts.get(b) ?? 0) - (counts.get(a) ?? 0),
  );
  const kept = column.role === "category" ? commonFirst : commonFirst.slice(0, MOST_CATEGORIES);
  if (kept.length < counts.size) {
    const cut = `Of the ${counts.size} categories of ${quote(column.name)}`;
    notes.push(`${cut}, the ${kept.length} most common were kept. --category-columns keeps all.`);
  }
  noteLookalikes(column.name, kept, notes);
  return { type: "category", name: column.name, categories: sortCategories(kept) };
}

function fitNumbers(column: Column, scaling: Scaling): NumberFeature {
  const values = numbersOf(column, column.cells.length).filter((value) => !Number.isNaN(value));
  const sizes = values.filter((value) => value !== 0).map(Math.abs);
  const largest = sizes.sort().at(-1) ?? 0;
  const unchanged: NumberFeature = {
    type: "number",
    name: column.name,
    fill: median(values.toSorted()),
    shift: 0,
    scale: 1,
  };
  const tame = largest >= TAME_LOW && largest <= TAME_HIGH;
  if (scaling === "none" || largest === 0 || (scaling === "auto" && tame)) return unchanged;
  if (scaling === "standard") return { ...unchanged, ...standardisation(values) };

  const typical = median(sizes);
  const logarithm = largest > HEAVY_TAIL * typical ? { logUnit: typical } : undefined;
  const compressed = logarithm ? values.map((value) => Math.asinh(value / typical)) : values;
  const mostlyZero = values.length - sizes.length >= MOSTLY_ZERO * values.length;
  if (!mostlyZero) return { ...unchanged, ...logarithm, ...standardisation(compressed) };
  const nonZeros = compressed.filter((value) => value !== 0);
  return { ...unchanged, ...logarithm, scale: rootMeanSquare(nonZeros) };
}

const median = (sorted: Float64Array) => sorted[sorted.length >> 1];

function standardisation(values: Float64Array): { shift: number; scale: number } {
  if (values.every((value) => value === values[0])) return { shift: values[0], scale: 1 };
  const shift = values.reduce((sum, value) => sum + value / values.length, 0);
  return { shift, scale: rootMeanSquare(values.map((value) => value - shift)) };
}

/** Dividing by the largest size first keeps the squares from overflowing or vanishing. */
function rootMeanSquare(values: Float64Array): number {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const squares = values.reduce((sum, value) => sum + (value / largest) ** 2, 0);
  return largest * Math.sqrt(squares / values.length);
}
