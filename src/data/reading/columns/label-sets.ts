/** Several yes-or-no labels for each item. */
import { fileError, quote } from "../../files/file-error.js";
import type { Supervision } from "./column-labels.js";
import { type Column, numbersOf } from "./column.js";
import { isMissing } from "./numbers.js";

const MARK = /^(?:[01](?:[.,]0+)?|true|false)$/i;

const isMarkOrGap = (cell: string): boolean => MARK.test(cell) || isMissing(cell);

export const holdsMarks = ({ cells }: Column): boolean => cells.every(isMarkOrGap);

/** A label for each column. An empty cell is unknown, and not a no. */
export function labelSetsFromColumns(
  columns: readonly Column[],
  rows: number,
  notes: string[],
): Supervision {
  const values = new Float32Array(rows * columns.length);
  columns.forEach((column, label) => {
    const wrong = column.cells.findIndex((cell) => !isMarkOrGap(cell));
    if (wrong >= 0) {
      throw fileError(
        column.placeOf(wrong),
        `${quote(column.cells[wrong])} is not 0 or 1, as each of several label columns must be`,
        `Give --label-column ${quote(column.name)} to predict that column alone`,
      );
    }
    numbersOf(column, rows).forEach((mark, row) => (values[row * columns.length + label] = mark));
  });
  const names = columns.map(({ name }) => name);
  const gaps = values.filter(Number.isNaN).length;
  notes.push(
    `Each of ${names.length} columns, from ${quote(names[0])} on, is a label of yes or no.` +
      (gaps > 0 ? ` Unknown cells, which count in no score: ${gaps}.` : ""),
  );
  return { labelSets: { names, marks: { rows, columns: names.length, values } } };
}
