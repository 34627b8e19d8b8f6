// The two ends of an edge show themselves by having values in common.
import { isMissing } from "../columns/numbers.js";

export type Grid = readonly (readonly string[])[];

export const valuesOf = (rows: Grid, column: number): Set<string> =>
  new Set(rows.map((cells) => cells[column] ?? "").filter((cell) => !isMissing(cell)));

export function countShared(first: ReadonlySet<string>, second: ReadonlySet<string>): number {
  let shared = 0;
  for (const value of first) if (second.has(value)) shared++;
  return shared;
}

export const shareValues = (rows: Grid, first: number, second: number): boolean =>
  countShared(valuesOf(rows, first), valuesOf(rows, second)) > 0;

/** Whether any two of the first few columns do. */
export function anyShareValues(rows: Grid): boolean {
  const columns = [0, 1, 2, 3].map((column) => valuesOf(rows, column));
  return columns.some((values, at) => columns.slice(0, at).some((b) => countShared(values, b) > 0));
}
