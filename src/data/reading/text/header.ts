// Finds where a table starts, and whether its first row names the columns.
import { areTwins, findNamedEnds, nameThings } from "../columns/name-words.js";
import { isMissing, isNumber } from "../columns/numbers.js";
import { findAsked, namesColumns, namesEdgeEnds } from "../columns/roles.js";
import { type LoadOptions, NO_COLUMN } from "../load-options.js";
import { commonWidth, filledWidth } from "./cells.js";
import { type Grid, shareValues, valuesOf } from "./overlap.js";

const MOST_TITLE_ROWS = 20;
/** More rows than this with the table's own width are data, whatever follows them. */
const MOST_LOOKALIKE_TITLES = 2;
/** With fewer columns, the row 0, 1, 2 could as well be a weighted edge. */
const LONG_COUNT = 5;
/** With fewer rows below it, the first may differ from them all by chance. */
const ENOUGH_ROWS = 5;

/** The number of rows above the table, such as a title or a date. */
export function countTitleRows(rows: Grid): number {
  const width = commonWidth(rows.map(filledWidth));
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
export function startsWithHeader([first, ...body]: Grid): boolean {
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

/** Whether an option names one of the cells as a column. */
export function isAskedFor(cells: readonly string[], options: LoadOptions): boolean {
  const { sourceColumn, targetColumn, weightColumn, relationColumn, timeColumn } = options;
  const asked = [sourceColumn, targetColumn, weightColumn, relationColumn, timeColumn]
    .concat(options.idColumn, options.labelColumn, options.edgeFeatureColumns)
    .concat(options.featureColumns, options.categoryColumns, options.ignoreColumns);
  return asked.some(
    (name) => name && name !== NO_COLUMN && !isNumber(name) && findAsked(cells, name) >= 0,
  );
}

/** The marks and the classes of characters in a text. */
const traitsOf = (text: string) =>
  new Set(text.replace(/\d/g, "0").match(/0|[^\p{L}\s_-]/gu) ?? []);

/** Whether every cell below has a trait that the top one lacks, such as a digit or an @. */
function standsOut(top: string, below: ReadonlySet<string>): boolean {
  const [own, [first = new Set<string>(), ...others]] = [traitsOf(top), [...below].map(traitsOf)];
  return [...first].some((trait) => !own.has(trait) && others.every((each) => each.has(trait)));
}

/** For a first row of words that no other row has: whether they are more like names than ids. */
export function looksLikeNames([first, ...body]: Grid): boolean {
  if (first.length < (body.length === 0 ? 3 : 2) || first.some(isNumber)) return false;
  const top = first.slice(0, LONG_COUNT);
  const below = top.map((_, column) => valuesOf(body, column));
  if (top.some((cell) => below.some((values) => values.has(cell)))) return false;
  // Among ids such as n3 and n4, the first row n1, n2 is an edge.
  const stemOf = (cell: string) => cell.slice(0, -1);
  const isLikeIds = (cell: string) =>
    /^\w$|\d$/.test(cell) &&
    below.some((values) =>
      [...values].some(
        (value) => stemOf(value) === stemOf(cell) && /\d$/.test(value) === /\d$/.test(cell),
      ),
    );
  const nameEnds = (a: number, b: number) =>
    !isLikeIds(top[a]) && (areTwins(first, a, b) || nameThings(top[a], top[b]));
  if (findNamedEnds(first) && !isLikeIds(first[findNamedEnds(first)![0]])) return true;
  if (top.some((_, b) => top.slice(0, b).some((__, a) => nameEnds(a, b)))) return true;
  if (body.length < ENOUGH_ROWS) return false;
  const hasCategories = below.slice(2).some(({ size }) => size > 0 && 4 * size <= body.length);
  return (
    (standsOut(top[0], below[0]) && standsOut(top[1], below[1])) ||
    (hasCategories && shareValues(body, 0, 1))
  );
}

/** R's write.table starts each row with its name, and has no word for those in the header. */
export function lacksNameOfRows([first, ...body]: Grid, isQuoted: boolean): boolean {
  if (body.length < 2 || body.some((cells) => cells.length !== first.length + 1)) return false;
  const isMatrix = body.length > 2 && body.every(([name], row) => name === first[row]);
  if (isMatrix) return true;
  if (first.some(isNumber) || valuesOf(body, 0).size < body.length) return false;
  if (body.every((cells) => cells[first.length] === "")) return false;
  if (isQuoted) return true;
  const areCounted = body.every(
    ([name], row) => /^\d+$/.test(name) && +name > +(body[row - 1]?.[0] ?? 0),
  );
  return (
    areCounted && (!shareValues(body, 0, 1) || (namesEdgeEnds(first) && shareValues(body, 1, 2)))
  );
}
