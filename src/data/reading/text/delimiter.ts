import { isNumber } from "../columns/numbers.js";
import { namesColumns } from "../columns/roles.js";
import { splitCells, WHITE_SPACE } from "./cells.js";

/** A comma is last because it also occurs inside numbers and names. */
const CANDIDATES = ["\t", ";", "|", ","];
const LINES_TO_TRY = 60;
const EXCEL_HINT = /^"?sep=(.)"?$/i;

export const isDelimiterHint = (line: string): boolean => EXCEL_HINT.test(line);

export function namedDelimiter(name: string): string {
  if (name === "tab" || name === "\\t") return "\t";
  return name === "space" ? WHITE_SPACE : name;
}

/** Takes the first lines of a table, without blank ones and comments. */
export function detectDelimiter(sample: readonly string[]): string {
  const hint = EXCEL_HINT.exec(sample[0] ?? "");
  if (hint) return hint[1];

  const lines = sample.slice(0, LINES_TO_TRY);
  const split = (delimiter: string) => lines.map((line) => splitCells(line, delimiter).cells);
  const usable = CANDIDATES.filter((delimiter) => splitsMostRows(split(delimiter)));
  const best = usable.find((delimiter) => split(delimiter).some(namesColumns)) ?? usable[0];
  if (best === undefined) return WHITE_SPACE;

  const bySpace = split(WHITE_SPACE);
  const tabsAndSpacesMixed = best === "\t" && !isRegular(split(best)) && isRegular(bySpace);
  const commasInsideCells = best === "," && isRegular(bySpace) && bySpace.every(endsInAValue);
  return tabsAndSpacesMixed || commasInsideCells ? WHITE_SPACE : best;
}

/** Half is enough, since titles and the rest of a quoted cell take lines too. */
const splitsMostRows = (rows: string[][]) =>
  2 * rows.filter((cells) => cells.length > 1).length >= Math.max(rows.length, 1);

const isRegular = (rows: string[][]) =>
  rows.every((cells) => cells.length > 1 && cells.length === rows[0].length);

/** As in `a b 0,5` and `a b {'weight': 2, 'year': 1999}`. */
function endsInAValue(cells: string[]): boolean {
  if (cells.length !== 3 || cells[0].includes(",") || cells[1].includes(",")) return false;
  return isNumber(cells[2]) || cells[2].startsWith("{");
}
