// What the first rows show about one column.
import { isMissing, isNumber } from "../columns/numbers.js";
import { wholeNumberIn } from "../id-spellings.js";
import { countShared } from "../text/overlap.js";
import type { Table } from "../text/table.js";
import { isDate, isTimeNumber } from "./times.js";

export interface Profile {
  readonly position: number;
  /** Absent where the column has only a number. */
  readonly name?: string;
  /** The filled cells, with whole numbers in plain digits. */
  readonly cells: readonly string[];
  readonly values: ReadonlySet<string>;
  readonly kind: "whole" | "fraction" | "date" | "dict" | "text" | "empty";
  readonly hasGaps: boolean;
  /** No number is below the one above it. */
  readonly isSorted: boolean;
  /** Each number is above the one above it, as those of rows are. */
  readonly isCounter: boolean;
  readonly isTime: boolean;
}

/** Fewer rows may rise by chance. */
const FEWEST_COUNTED = 5;
const NEARLY_ALL = 0.9;

function kindOf(cells: readonly string[]): Profile["kind"] {
  const mostly = (test: (cell: string) => boolean) =>
    cells.filter(test).length >= NEARLY_ALL * cells.length;
  if (cells.length === 0) return "empty";
  if (mostly((cell) => /^-?\d+$/.test(cell))) return "whole";
  if (mostly(isNumber)) return "fraction";
  if (mostly(isDate)) return "date";
  return mostly((cell) => /^\{(?:['"].*)?\}$/.test(cell)) ? "dict" : "text";
}

export function profileOf(
  { names, sample }: Pick<Table, "names" | "sample">,
  position: number,
): Profile {
  const stored = sample.map((row) => row.cells[position] ?? "");
  const cells = stored
    .filter((cell) => !isMissing(cell))
    .map((cell) => wholeNumberIn(cell) ?? cell);
  const [values, kind] = [new Set(cells), kindOf(cells)];
  const isSorted = kind === "whole" && cells.every((cell, row) => !(+cell < +cells[row - 1]));
  return {
    position,
    name: /^\d+$/.test(names[position]) ? undefined : names[position],
    cells,
    values,
    kind,
    hasGaps: cells.length < stored.length,
    isSorted,
    isCounter: isSorted && values.size === cells.length && cells.length >= FEWEST_COUNTED,
    isTime: kind === "date" || (cells.length > 0 && cells.every(isTimeNumber)),
  };
}

export const isNumeric = ({ kind }: Profile): boolean => kind === "whole" || kind === "fraction";

export const neverRepeats = ({ cells, values }: Profile): boolean => values.size === cells.length;

export interface Overlap {
  /** The values in common, as a share of those of the column that has fewer. */
  readonly ofSmaller: number;
  /** As a share of the values of both. */
  readonly ofBoth: number;
}

export function overlapOf({ values: a }: Profile, { values: b }: Profile): Overlap {
  const shared = countShared(a, b);
  return {
    ofSmaller: shared && shared / Math.min(a.size, b.size),
    ofBoth: shared && shared / (a.size + b.size - shared),
  };
}
