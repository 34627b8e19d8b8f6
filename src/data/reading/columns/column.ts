import { fileError, quote } from "../../files/file-error.js";
import { isMissing, isNumber, type NumberReader } from "./numbers.js";

/** One attribute of every node, as text. */
export interface Column {
  readonly name: string;
  /** May end before the nodes do. An empty cell is a missing value. */
  readonly cells: readonly string[];
  /** Set where the format or an option, rather than the name, says what the column is for. */
  readonly role?: "label" | "category";
  /** Asks for the guesses of release 1.0 about gaps, names and copies of the label. */
  readonly asRelease1?: boolean;
  readonly numbers: NumberReader;
  /** The file and line of a cell. */
  placeOf(row: number): string;
}

const TRUTH_VALUES = new Map([
  ["true", 1],
  ["false", 0],
]);
/** Above this share of numbers, the other cells are taken for mistakes. */
const MOSTLY = 2 / 3;
const MOSTLY_DISTINCT = 0.75;
/** With fewer rows than the first, or under 1.0 the second, only rows that all differ are names. */
const [FEW_ROWS, FEW_ROWS_IN_1] = [8, 20];

const truthValue = (cell: string) => TRUTH_VALUES.get(cell.toLowerCase());
const isDigit = (cell: string) => cell.length === 1 && cell >= "0" && cell <= "9";

export function holdsNumbers({ cells }: Column): boolean {
  let [numbers, others] = [0, 0];
  for (const cell of cells) {
    if (isDigit(cell) || isNumber(cell) || truthValue(cell) !== undefined) numbers++;
    else if (!isMissing(cell)) others++;
  }
  return numbers > 0 && numbers >= MOSTLY * (numbers + others);
}

/** One value for each row, NaN where it is missing. */
export function numbersOf(column: Column, rows: number): Float64Array {
  const values = new Float64Array(rows).fill(NaN);
  column.cells.forEach((cell, row) => {
    if (isDigit(cell)) values[row] = Number(cell);
    else if (!isMissing(cell)) values[row] = numberAt(column, row);
  });
  return values;
}

function numberAt({ name, cells, numbers, placeOf }: Column, row: number): number {
  const parsed = numbers.parse(cells[row], () => placeOf(row));
  const value = Number.isNaN(parsed) ? (truthValue(cells[row]) ?? NaN) : parsed;
  if (Number.isFinite(value)) return value;
  throw fileError(
    placeOf(row),
    `${quote(cells[row])} is not a finite number, as the column ${quote(name)} needs`,
    "Correct it, or name the column in --category-columns or --ignore-columns",
  );
}

/** Runs of spaces count as one, and pandas' 1.0 for a 1 in a column with gaps counts as 1. */
export function categoryOf(cell: string): string {
  return cell.replace(/\s+/g, " ").replace(/^(-?\d+)[.,]0+$/, "$1");
}

/** Whether "A" and "a" are one category only the user knows, so they stay apart, with a note. */
export function noteLookalikes(name: string, categories: readonly string[], notes: string[]): void {
  const seen = new Map<string, string>();
  for (const category of categories) {
    const plain = category.normalize("NFKC").toLowerCase().replace(/\.$/, "");
    const twin = seen.get(plain);
    if (twin !== undefined) {
      const pair = `${quote(twin)} and ${quote(category)}`;
      notes.push(`In ${quote(name)}, ${pair} look alike, but count as different values.`);
      return;
    }
    seen.set(plain, category);
  }
}

/** "None" is a likely category, and so are NA among codes such as EU, and - beside +. */
function isCategory(gapWord: string, cells: readonly string[], asRelease1 = false): boolean {
  if (/^none$/i.test(gapWord)) return true;
  if (asRelease1) return false;
  const others = cells.filter((cell) => !isMissing(cell));
  if (gapWord === "-") return others.includes("+");
  return (
    gapWord === "NA" &&
    others.length > 0 &&
    others.every((cell) => /^[A-Z]{2,5}$/.test(cell) && truthValue(cell) === undefined)
  );
}

/** How often each category occurs. */
export function countCategories(column: Column): Map<string, number> {
  const countOfCell = new Map<string, number>();
  for (const cell of column.cells) countOfCell.set(cell, (countOfCell.get(cell) ?? 0) + 1);
  const counts = new Map<string, number>();
  for (const [cell, count] of countOfCell) {
    if (isMissing(cell) && !isCategory(cell, [...countOfCell.keys()], column.asRelease1)) continue;
    const category = categoryOf(cell);
    counts.set(category, (counts.get(category) ?? 0) + count);
  }
  return counts;
}

/** True if nearly every row has a value of its own, as with names and free text. */
export function holdsNames(column: Column): boolean {
  const counts = countCategories(column);
  const filled = [...counts.values()].reduce((sum, count) => sum + count, 0);
  const areFew = filled < (column.asRelease1 ? FEW_ROWS_IN_1 : FEW_ROWS);
  return areFew ? counts.size === filled : counts.size > MOSTLY_DISTINCT * filled;
}

/** Numbers in rising order, then text by code unit, so that the order is the same everywhere. */
export function sortCategories(categories: Iterable<string>): string[] {
  const rank = (text: string) => (/^-?\d+(?:\.\d+)?$/.test(text) ? Number(text) : Infinity);
  return [...categories].sort((a, b) => {
    if (rank(a) !== rank(b)) return rank(a) - rank(b);
    return a < b ? -1 : 1;
  });
}

/** Moves the cell of each row to `nodeOfRow[row]`, or drops it if that is -1. */
export function placeColumn(column: Column, nodeOfRow: Int32Array, nodes: number): Column {
  if (nodeOfRow.every((node, row) => node === row)) return column;
  const cells = new Array<string>(nodes).fill("");
  column.cells.forEach((cell, row) => {
    if (nodeOfRow[row] >= 0) cells[nodeOfRow[row]] = cell;
  });
  return { ...column, cells, placeOf: (node) => column.placeOf(nodeOfRow.indexOf(node)) };
}
