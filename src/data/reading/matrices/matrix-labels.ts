// What an array of labels means: a class or a target for each row, or a set of labels.
import type { Matrix } from "../../../graph/graph-data.js";
import { countingIds, UNLABELLED } from "../../core/dataset.js";
import { forEachEntry } from "../../core/matrices.js";
import { fileError } from "../../files/file-error.js";
import { isVector, type StoredArray } from "../../files/stored-array.js";
import type { Column } from "../columns/column.js";
import { areQuantities, type Supervision } from "../columns/column-labels.js";
import { emptyMarks, type LabelSets } from "../columns/label-sets.js";
import { NumberReader } from "../columns/numbers.js";
import { numberClasses } from "../formats/labels.js";

/** A column of labels, which is then read as that of a table is, or else sets of labels. */
export interface RowLabels {
  readonly columns: Column[];
  readonly labelSets?: LabelSets;
}

export function labelColumn(place: string, name: string, cells: string[]): Column {
  return { name, role: "label", cells, numbers: new NumberReader("point"), placeOf: () => place };
}

export function labelsOfArray(array: StoredArray, name: string, notes: string[]): RowLabels {
  const { place } = array;
  const asColumn = (cells: string[]): RowLabels => ({ columns: [labelColumn(place, name, cells)] });
  if (isVector(array)) {
    const cells = array.texts();
    const gaps = marksOfNoLabel(new Set(cells.map(Number)));
    return asColumn(cells.map((cell) => (gaps.has(Number(cell)) ? "" : cell)));
  }
  const marks = readMarks(place, array.matrix("gaps"), notes);
  if (!(marks instanceof Int32Array)) return { columns: [], labelSets: marks };
  return asColumn(Array.from(marks, (label) => (label < 0 ? "" : String(label))));
}

/** Targets if there are fractions or hardly any repeats, and otherwise classes. NaN is a gap in both. */
export function supervisionOf(
  name: string,
  values: Int32Array | Float32Array,
  notes: string[],
  { hasNegativeGaps = false, onlyClasses = false } = {},
): Supervision {
  const hasFractions = values.some((value) => Math.abs(value % 1) > 0);
  if (
    hasFractions ||
    (!onlyClasses && areQuantities(values.filter((value) => !Number.isNaN(value))) === true)
  ) {
    const what = hasFractions ? "real numbers" : "another number in most rows";
    notes.push(`${name} holds ${what}, so it gives the targets.`);
    return { targets: Float32Array.from(values) };
  }
  const gaps = marksOfNoLabel(hasNegativeGaps ? new Set(values) : []).add(NaN);
  const known = numberClasses(Int32Array.from(values.filter((value) => !gaps.has(value))), notes);
  let next = 0;
  const labels = Int32Array.from(values, (value) =>
    gaps.has(value) ? UNLABELLED : known.labels[next++],
  );
  return { labelling: { ...known, labels } };
}

/**
 * Negative numbers among whole ones, such as -1 or PyTorch's -100, mark items without a label.
 * They are labels if one class would be left, as of -1 and +1, or if a scale runs on below zero.
 */
function marksOfNoLabel(distinct: Iterable<number>): Set<number> {
  const values = [...distinct].filter((value) => !Number.isNaN(value));
  const negative = new Set(values.filter((value) => value < 0));
  const isScale = negative.size > 2 || (negative.has(-1) && negative.has(-2));
  const areLabels = isScale || values.length - negative.size === 1;
  return areLabels || !values.every(Number.isInteger) ? new Set() : negative;
}

/** A class for each row (-1 for none) if no row has two marks or a gap, and else sets of labels. */
export function readMarks(place: string, matrix: Matrix, notes: string[]): Int32Array | LabelSets {
  const labels = new Int32Array(matrix.rows).fill(-1);
  let isOneHot = true;
  forEachEntry(matrix, (row, column, value) => {
    if (value === 0 || value === -1) return;
    if (labels[row] >= 0 || value !== 1) isOneHot = false;
    labels[row] = column;
  });
  if (!isOneHot) return labelSetsOf(place, matrix, notes);
  notes.push(`No row of ${place} marks two columns, so each of its columns is a class.`);
  return labels;
}

/** Without any 0, a -1 means no. Beside 0 and 1, it means unknown, as NaN does. */
export function labelSetsOf(place: string, matrix: Matrix, notes: string[]): LabelSets {
  const { rows, columns } = matrix;
  const { values } = emptyMarks(place, rows, columns);
  const minusOne = matrix.values.length < values.length || matrix.values.includes(0) ? NaN : 0;
  forEachEntry(matrix, (row, column, value) => {
    if (value === 0 || value === 1 || value === -1 || Number.isNaN(value)) {
      values[row * columns + column] = value === -1 ? minusOne : value;
      return;
    }
    throw fileError(
      place,
      `it has ${columns} columns of labels, and entry [${row}, ${column}] is ${value}, not 0 or 1`,
      "Save only the column to predict. Within a data set, --label-column none leaves them out",
    );
  });
  notes.push(`Each of the ${columns} columns of ${place} is a yes-or-no label.`);
  return { names: countingIds(columns), marks: { rows, columns, values } };
}

/** Moves each row to `nodeOfRow[row]`, or drops it if that is -1. Other nodes get no labels. */
export function placeLabelSets(sets: LabelSets, nodeOfRow: Int32Array, nodes: number): LabelSets {
  const { columns, values } = sets.marks;
  const placed = new Float32Array(nodes * columns).fill(NaN);
  nodeOfRow.forEach((node, row) => {
    if (node >= 0) placed.set(values.subarray(row * columns, (row + 1) * columns), node * columns);
  });
  return { ...sets, marks: { rows: nodes, columns, values: placed } };
}
