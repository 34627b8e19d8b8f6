/** Several yes-or-no labels for each item. */
import type { DenseMatrix } from "../../../graph/graph-data.js";
import { fileError, quote } from "../../files/file-error.js";
import { MOST_CELLS } from "../../files/limits.js";
import type { Labelling } from "../formats/labels.js";
import { type Column, numbersOf, sortCategories } from "./column.js";
import type { Lists } from "./label-lists.js";
import { isMissing, parsePlain } from "./numbers.js";

/** A row for each item and a column for each name: 1, 0, or NaN where it is unknown. */
export interface LabelSets {
  readonly names: readonly string[];
  readonly marks: DenseMatrix;
}

const isMarkOrGap = (cell: string): boolean =>
  /^(?:[01](?:,0+)?|true|false)$/i.test(cell) ||
  [0, 1].includes(parsePlain(cell)) ||
  isMissing(cell);

export const holdsMarks = ({ cells }: Column): boolean => cells.every(isMarkOrGap);

export function emptyMarks(place: string, rows: number, columns: number): DenseMatrix {
  if (rows * columns <= 4 * MOST_CELLS)
    return { rows, columns, values: new Float32Array(rows * columns) };
  const cause = `its ${rows} by ${columns} labels exceed the limit of ${4 * MOST_CELLS}`;
  throw fileError(place, cause, "Keep the most frequent labels");
}

/** The column of each row's one mark, or -1. Undefined if a row has several, or is partly known. */
function oneHotClasses({ rows, columns, values }: DenseMatrix): Int32Array | undefined {
  const labels = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    const marks = values.subarray(row * columns, (row + 1) * columns);
    labels[row] = marks.indexOf(1);
    const hasGaps = marks.some(Number.isNaN) && !marks.every(Number.isNaN);
    if (hasGaps || marks.lastIndexOf(1) !== labels[row]) return undefined;
  }
  return labels;
}

/** A label for each column, or a class where no row marks two. An empty cell is unknown, not a no. */
export function labelsFromMarks(
  columns: readonly Column[],
  rows: number,
  notes: string[],
  kind?: string,
): { labelling: Labelling } | { labelSets: LabelSets } {
  const marks = emptyMarks(columns[0].placeOf(0), rows, columns.length);
  columns.forEach((column, label) => {
    const wrong = column.cells.findIndex((cell) => !isMarkOrGap(cell));
    if (wrong >= 0) {
      throw fileError(
        column.placeOf(wrong),
        `${quote(column.cells[wrong])} is not 0 or 1, as each of several label columns must be`,
        `Give --label-column ${quote(column.name)} to predict that column alone`,
      );
    }
    numbersOf(column, rows).forEach(
      (mark, row) => (marks.values[row * marks.columns + label] = mark),
    );
  });
  const names = columns.map(({ name }) => name);
  const which = `${names.length} columns, from ${quote(names[0])} on`;
  const labels = kind === "sets" ? undefined : oneHotClasses(marks);
  if (labels) {
    notes.push(`No row marks two of the ${which}, so each is a class.`);
    return { labelling: { labels, classes: names.length, classNames: names } };
  }
  if (kind && kind !== "sets") {
    const cause = `the ${which}, give an item several labels`;
    throw fileError(columns[0].placeOf(0), cause, "Leave out --label-kind, or name one column");
  }
  const gaps = marks.values.filter(Number.isNaN).length;
  notes.push(
    `Each of ${which}, is a label of yes or no.` +
      (gaps > 0 ? ` Unknown cells, which count in no score: ${gaps}.` : ""),
  );
  return { labelSets: { names, marks } };
}

/** A row without a list is unknown. */
export function labelSetsFromLists(column: Column, lists: Lists, rows: number, notes: string[]) {
  const names = sortCategories(new Set(lists.flatMap((list) => list ?? [])));
  const positions = new Map(names.map((name, position) => [name, position]));
  const marks = emptyMarks(column.placeOf(0), rows, names.length);
  for (let row = 0, start = 0; row < rows; row++, start += names.length) {
    if (!lists[row]) marks.values.fill(NaN, start, start + names.length);
    for (const name of lists[row] ?? []) marks.values[start + positions.get(name)!] = 1;
  }
  notes.push(`The column ${quote(column.name)} gives an item several of ${names.length} labels.`);
  return { names, marks };
}
