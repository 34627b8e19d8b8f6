import type { DenseMatrix } from "../../../graph/graph-data.js";
import { NumberList } from "../../core/number-list.js";
import { atLine, invalid, quote } from "../../files/file-error.js";
import { isMissing, NumberReader } from "../columns/numbers.js";
import { TextSource } from "../text/text-source.js";

export interface NumberGrid<Values> extends Omit<DenseMatrix, "values"> {
  readonly values: Values;
}

const isGap = (cell: string) => isMissing(cell) || cell === '""';

/** Whole numbers from 0, such as counts and positions. */
export const readCounts = (path: string): NumberGrid<Int32Array> =>
  readGrid(
    path,
    new NumberList(Int32Array),
    (value) => (value | 0) === value && value >= 0,
    "a count",
  );

/** With `gaps`, an empty cell is NaN, and an empty line is a row. */
export const readFloats = (path: string, gaps?: "gaps"): DenseMatrix =>
  readGrid(
    path,
    new NumberList(Float32Array),
    (value) => Number.isFinite(Math.fround(value)),
    "a number",
    gaps,
  );

/** Numbers between commas, with no header. */
function readGrid<Values extends Int32Array | Float32Array>(
  path: string,
  list: NumberList<Values>,
  isValid: (value: number) => boolean,
  expected: string,
  gaps?: "gaps",
): NumberGrid<Values> {
  const numbers = new NumberReader("point");
  let [rows, columns, blanks] = [0, 0, 0];
  const place = () => atLine(path, rows);
  const addRow = (text: string) => {
    const cells = text.split(",");
    rows++;
    if (cells.length !== (columns ||= cells.length)) {
      throw invalid(place(), `it has ${cells.length} cells, but the first line has ${columns}`);
    }
    for (const cell of cells) {
      const value = numbers.parse(cell.trim(), place);
      if (!isValid(value) && !(gaps && isGap(cell))) {
        throw invalid(place(), `${quote(cell)} is not ${expected}`);
      }
      list.push(value);
    }
  };
  TextSource.open(path, {}, []).forEachLine((text) => {
    if (text === "") return void blanks++;
    for (; blanks > 0; blanks--) addRow("");
    addRow(text);
  });
  // The last line feed ends a row, and starts none.
  for (; gaps && columns === 1 && blanks > 1; blanks--) addRow("");
  return { rows, columns, values: list.view() };
}
