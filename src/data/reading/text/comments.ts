// A line that starts with # or % is a comment, a header, or a row whose first id starts so.
import { areTwins, findNamedEnds, nameThings } from "../columns/name-words.js";
import { isNumber } from "../columns/numbers.js";
import { findKnown, ID_NAMES, isRowNumberName, LABEL_NAMES } from "../columns/roles.js";
import type { LoadOptions } from "../load-options.js";
import { commonWidth, filledWidth, splitCells, WHITE_SPACE } from "./cells.js";
import { isAskedFor } from "./header.js";
import { type Grid, shareValues, valuesOf } from "./overlap.js";

const MARKS = ["#", "%"];
const LONGEST_NAME = 64;

/** Whether a line starts with a mark and a word, with no space between them. */
export const startsWithMarkedWord = (line: string): boolean => /^[#%][^\s#%]/.test(line);

/** The marks that start ids among `marked`, judged by the rows that have none. */
export function marksOfIds(marked: Grid, plain: Grid): string[] {
  const width = commonWidth((plain.length > 0 ? plain : marked).map(filledWidth));
  const [first, second] = [valuesOf(plain, 0), valuesOf(plain, 1)];
  const later = new Set([...second, ...valuesOf(marked, 1)]);
  const areEnds = shareValues([...marked, ...plain], 0, 1) && ![...first].every(isNumber);
  // A row that was commented out has a known id after its mark.
  const isRow = ([id, other]: readonly string[]) =>
    later.has(id) ||
    (areEnds &&
      !isNumber(id.slice(1)) &&
      !first.has(id.slice(1)) &&
      !second.has(id.slice(1)) &&
      (first.has(other) || second.has(other)));
  return MARKS.filter((mark) => {
    const rows = marked.filter((cells) => cells[0][0] === mark && filledWidth(cells) === width);
    // One row without a mark may be the header.
    return width > 1 && (rows.some(isRow) || (plain.length <= 1 && rows.length > 2));
  });
}

/** The names in the comment just above a table, if it is the table's header. */
export function namesInComment(
  comment: string,
  delimiter: string,
  rows: Grid,
  options: LoadOptions,
): string[] | undefined {
  const text = comment.replace(/^\s*[#%]+ */, "");
  const width = commonWidth(rows.map((cells) => cells.length));
  const widths = [width, commonWidth(rows.map(filledWidth))];
  for (const mark of new Set([delimiter, ",", WHITE_SPACE])) {
    const { cells } = splitCells(text, mark);
    const names = cells.slice(0, filledWidth(cells));
    const areWords = names.every((name) => !isNumber(name) && name.length <= LONGEST_NAME);
    if (!widths.includes(names.length) || !areWords) continue;
    if (findNamedEnds(names) || isAskedFor(names, options)) return names;
    if (countsColumns(options)) return undefined;
    // Any short remark splits at its spaces, so those alone prove nothing.
    const isSplitAlike = mark === delimiter && mark !== WHITE_SPACE && names.length > 1;
    if (areKnown(names) || (isSplitAlike && options.header === undefined && isData(rows))) {
      return names;
    }
  }
  return undefined;
}

/** Columns that were chosen by their numbers must keep those as their names. */
function countsColumns(options: LoadOptions): boolean {
  const { labelColumn, featureColumns, ignoreColumns, categoryColumns, featureSchema } = options;
  const inSchema = featureSchema?.columns.map(({ name }) => name);
  const asked = [labelColumn, featureColumns, ignoreColumns, categoryColumns, inSchema].flat();
  return asked.some((name) => /^\d+$/.test(name ?? ""));
}

function areKnown(names: readonly string[]): boolean {
  const startsWithIds = findKnown(names, ID_NAMES) === 0 || isRowNumberName(names[0]);
  if (startsWithIds || findKnown(names, LABEL_NAMES) === names.length - 1) return true;
  return names.length > 1 && (areTwins(names, 0, 1) || nameThings(names[0], names[1]));
}

/** Whether two words of the first row occur in other rows, as those of a header do not. */
export const recursBelow = ([first, ...body]: Grid): boolean =>
  first.filter((cell) => cell && body.some((cells) => cells.includes(cell))).length > 1 &&
  !body.some((cells) => cells.every((cell, at) => cell === first[at]));

/** Whether the first row is plainly not the header itself. */
const isData = ([first, ...body]: Grid): boolean =>
  first.some((cell, at) => isNumber(cell) || valuesOf(body, at).has(cell)) ||
  valuesOf(body, 0).has(first[1]);
