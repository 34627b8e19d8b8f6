// Finds where a table starts, and whether its first row names the columns.
import { isMissing, isNumber } from "../columns/numbers.js";
import { namesColumns, namesEdgeEnds } from "../columns/roles.js";
import { filledWidth } from "./cells.js";

type Rows = readonly (readonly string[])[];

const MOST_TITLE_ROWS = 20;
/** More rows than this with the table's own width are data, whatever follows them. */
const MOST_LOOKALIKE_TITLES = 2;
/** With fewer columns, the row 0, 1, 2 could as well be a weighted edge. */
const LONG_COUNT = 5;

/** The number of rows above the table, such as a title or a date. */
export function countTitleRows(rows: Rows): number {
  const width = commonWidth(rows);
  const top = rows.slice(0, MOST_TITLE_ROWS);
  const header = top.findIndex(namesColumns);
  if (header >= 0 && filledWidth(top[header]) >= width) {
    const lookalikes = top.slice(0, header).filter((cells) => countFilled(cells) === width);
    const allowed = namesEdgeEnds(top[header]) ? MOST_LOOKALIKE_TITLES : 0;
    if (lookalikes.length <= allowed && !lookalikes.flat().some(isNumber)) return header;
  }

  const numbered = rows.slice(rows.length >> 1).every((cells) => isNumber(cells[0]));
  const isTitle = (cells: readonly string[]) => {
    if (width === 1 || isNumber(cells[0])) return false;
    return countFilled(cells) === 1 || (numbered && filledWidth(cells) !== width);
  };
  const first = top.findIndex((cells) => !isTitle(cells));
  return Math.max(first, 0);
}

/** False means only that nothing marks the first row as a header. */
export function startsWithHeader([first, ...body]: Rows): boolean {
  if (namesEdgeEnds(first)) return true;
  const recurs = (cell: string) => body.some((cells) => cells[0] === cell || cells[1] === cell);
  if (namesColumns(first) && !recurs(first[0]) && !recurs(first[1])) return true;
  if (body.length === 0) return false;
  // pandas leaves its index without a name, and numbers columns that have none.
  if (first[0] === "" && body.every((cells) => cells[0] !== "")) return true;
  if (first.length > 1 && first.every((cell, column) => cell === String(column))) {
    const wholeNumbers = body.some((cells) => /^\d+$/.test(cells[0]));
    const sameWidth = body.every((cells) => cells.length === first.length);
    return !wholeNumbers || (first.length >= LONG_COUNT && sameWidth);
  }

  const aboveNumbers = first.filter((cell, column) => {
    const below = body.map((cells) => cells[column] ?? "").filter((text) => !isMissing(text));
    return !isMissing(cell) && below.length > 0 && below.every(isNumber);
  });
  const isEdge = first[0] !== "" && recurs(first[0]);
  return aboveNumbers.length > 0 && !aboveNumbers.some(isNumber) && !isEdge;
}

const countFilled = (cells: readonly string[]) => cells.filter((cell) => cell !== "").length;

/** The most frequent width. A tie goes to the one that reaches its count last. */
function commonWidth(rows: Rows): number {
  const counts = new Map<number, number>();
  let [common, most] = [0, 0];
  for (const width of rows.map(filledWidth)) {
    const count = (counts.get(width) ?? 0) + 1;
    counts.set(width, count);
    if (count >= most) [common, most] = [width, count];
  }
  return common;
}
