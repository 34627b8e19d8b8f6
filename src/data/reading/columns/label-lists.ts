/** Cells that hold several labels, as in `red|blue` or `['red', 'blue']`. */
import { isMissing } from "./numbers.js";

export type Lists = readonly (readonly string[] | undefined)[];

const BRACKETS = /^(?:\[.*\]|\{.*\}|\(.*,.*\))$/s;
const LIST_ITEM = /"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^,\s][^,]*)/g;
const WHOLE_NUMBERS = /^\d+(?:\s+\d+)*$/;

/** JSON, Python's lists, sets and tuples, NumPy's arrays, and PostgreSQL's. */
function itemsInBrackets(cell: string): string[] {
  const inner = cell.slice(1, -1).trim();
  if (WHOLE_NUMBERS.test(inner)) return inner.split(/\s+/);
  return [...inner.matchAll(LIST_ITEM)].map(
    ([, double, single, bare]) => (double ?? single)?.replace(/\\(["'\\])/g, "$1") ?? bare.trim(),
  );
}

/** Whether most labels that stand beside another also occur in some different cell. */
function recombine(lists: readonly (readonly string[])[]): boolean {
  const cellsWith = new Map<string, number>();
  for (const item of lists.flat()) cellsWith.set(item, (cellsWith.get(item) ?? 0) + 1);
  const joined = [...new Set(lists.filter(({ length }) => length > 1).flat())];
  return 2 * joined.filter((item) => cellsWith.get(item)! > 1).length > joined.length;
}

/**
 * The labels of each row, if any cell could be a list. It `isClear` for brackets, and where the
 * parts recur in other company, as those of "Paris, France" do not.
 */
export function listsIn(cells: readonly string[]) {
  const distinct = [...new Set(cells)].filter((cell) => !isMissing(cell));
  const hasBrackets = distinct.every((cell) => BRACKETS.test(cell));
  const separators = [
    "|",
    ";",
    ",",
    ...(distinct.every((cell) => WHOLE_NUMBERS.test(cell)) ? [" "] : []),
  ];
  const separator = separators.find((mark) => distinct.some((cell) => cell.includes(mark)));
  if (distinct.length === 0 || (!hasBrackets && !separator)) return undefined;
  const split = (cell: string) => cell.split(separator!).map((item) => item.trim());
  const itemsOf = (cell: string) =>
    (hasBrackets ? itemsInBrackets(cell) : split(cell)).filter(Boolean);
  const listOf = new Map(distinct.map((cell) => [cell, itemsOf(cell)]));
  const lists: Lists = cells.map((cell) => listOf.get(cell));
  const isClear = hasBrackets || recombine([...listOf.values()]);
  return { lists, isClear, separator };
}
