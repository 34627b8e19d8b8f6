import { isNumber, parsePlain } from "../columns/numbers.js";
import { namesColumns } from "../columns/roles.js";
import { commonWidth, splitCells, WHITE_SPACE } from "./cells.js";
import { anyShareValues, type Grid, shareValues } from "./overlap.js";

/** A comma is last because it also occurs inside numbers and names. */
const CANDIDATES = ["\t", ";", "|", ","];
const LINES_TO_TRY = 60;
const CHARACTERS_TO_TRY = 1 << 16;
const EXCEL_HINT = /^"?sep=(.)"?$/i;
const QUOTED_OR_DICT = /(?<=^|[\s,;|=])(?:"[^"]*(?:""[^"]*)*"(?=$|[\s,;|])|\{'.*)/g;
/** MovieLens writes `1::1193::5`. */
const DOUBLE_COLON = /^\d+::[^:]+::/;

export const isDelimiterHint = (line: string): boolean => EXCEL_HINT.test(line);

export function namedDelimiter(name: string): string {
  if (name === "tab" || name === "\\t") return "\t";
  return name === "space" ? WHITE_SPACE : name;
}

/** Takes the first lines of a table, without blank ones and comments. */
export function detectDelimiter(sample: readonly string[]): string {
  const hint = EXCEL_HINT.exec(sample[0] ?? "");
  if (hint) return hint[1];
  const lines = sample.map((line) => masked(line.slice(0, CHARACTERS_TO_TRY)));
  if (lines.length > 0 && lines.every((line) => DOUBLE_COLON.test(line))) return "::";

  const split = (delimiter: string): Split => {
    return { delimiter, rows: lines.map((line) => splitCells(line, delimiter).cells) };
  };
  const first = split(firstLikelyDelimiter(lines));
  if (first.delimiter === WHITE_SPACE) return WHITE_SPACE;
  // Tabs are in hardly any cell, and spaces in many.
  const marks = first.delimiter === "\t" && isRegular(first.rows) ? [] : CANDIDATES;
  const rivals = [
    ...marks.map(split).filter(({ rows }) => splitsMostRows(rows)),
    ...[split(WHITE_SPACE)].filter(
      ({ rows }) => isRegular(rows) && startsWithIds(rows) && !pads(rows, first.delimiter),
    ),
  ];
  return rivals.reduce((best, rival) => (isBetter(rival, best) ? rival : best), first).delimiter;
}

/** The first that splits most rows, with no regard for what the cells then hold. */
export function firstLikelyDelimiter(sample: readonly string[], keepsBrackets = true): string {
  const hint = EXCEL_HINT.exec(sample[0] ?? "");
  if (hint) return hint[1];

  const lines = sample.slice(0, LINES_TO_TRY);
  const split = (delimiter: string) =>
    lines.map((line) => splitCells(line, delimiter, keepsBrackets).cells);
  const usable = CANDIDATES.filter((delimiter) => splitsMostRows(split(delimiter)));
  const best = usable.find((delimiter) => split(delimiter).some(namesColumns)) ?? usable[0];
  if (best === undefined) return WHITE_SPACE;

  const bySpace = split(WHITE_SPACE);
  const tabsAndSpacesMixed = best === "\t" && !isRegular(split(best)) && isRegular(bySpace);
  const commasInsideCells = best === "," && isRegular(bySpace) && bySpace.every(endsInAValue);
  return tabsAndSpacesMixed || commasInsideCells ? WHITE_SPACE : best;
}

interface Split {
  readonly delimiter: string;
  readonly rows: Grid;
}

/** Without the delimiters that stand inside quotes, which would split under any other. */
const masked = (line: string) =>
  line.replace(QUOTED_OR_DICT, (cell) => cell.replace(/[\t,;|]/g, "_"));

const idsContain = (rows: Grid, mark: string) =>
  rows.slice(1).every(([a, b]) => a.includes(mark) && b.includes(mark));

/** What speaks for a delimiter against another, the strongest first. */
const EVIDENCE: readonly ((rows: Grid, other: string) => number | boolean)[] = [
  (rows) => rows.slice(0, LINES_TO_TRY).some(namesColumns),
  (rows) => rows.length > 1 && rows.slice(1).every((cells) => cells.every(isNumber)),
  (rows, other) => idsContain(rows, other) && shareValues(rows, 0, 1),
  (rows) => rows.every((cells) => cells.every((cell) => !/[\t,;|]/.test(cell) || isNumber(cell))),
  (rows) => rows.length,
  anyShareValues,
  idsContain,
];

function isBetter(rival: Split, best: Split): boolean {
  if (rival.delimiter === best.delimiter) return false;
  const [ours, theirs] = [rival, best].map(({ rows }) => {
    const split = rows.filter((cells) => cells.length > 1);
    const width = commonWidth(split.map((cells) => cells.length));
    return split.filter((cells) => cells.length === width);
  });
  for (const measure of EVIDENCE) {
    const lead = Number(measure(ours, best.delimiter)) - Number(measure(theirs, rival.delimiter));
    if (lead !== 0) return lead > 0;
  }
  return false;
}

/** Whether the spaces only stand beside another delimiter, as in `a, b`. */
const pads = (rows: Grid, mark: string) =>
  rows.some(([a, b]) => a.endsWith(mark) || b.startsWith(mark));

/** The first two cells recur in each other's column, start alike, or are plain numbers. */
function startsWithIds(rows: Grid): boolean {
  const body = rows.slice(1);
  const areAlike = ([a, b]: readonly string[]) =>
    a.slice(0, 3) === b.slice(0, 3) || !Number.isNaN(parsePlain(a) + parsePlain(b));
  return shareValues(rows, 0, 1) || (body.length > 0 && body.every(areAlike));
}

/** Half is enough, since titles and the rest of a quoted cell take lines too. */
const splitsMostRows = (rows: Grid) =>
  2 * rows.filter((cells) => cells.length > 1).length >= Math.max(rows.length, 1);

const isRegular = (rows: Grid) =>
  rows.every((cells) => cells.length > 1 && cells.length === rows[0].length);

/** As in `a b 0,5` and `a b {'weight': 2, 'year': 1999}`. */
function endsInAValue(cells: readonly string[]): boolean {
  const isBare = (id: string) => !id.includes(",") || id[0] === "(";
  if (cells.length !== 3 || !isBare(cells[0]) || !isBare(cells[1])) return false;
  return isNumber(cells[2]) || cells[2].startsWith("{");
}
