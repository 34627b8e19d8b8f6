import type { DenseMatrix } from "../../../graph/graph-data.js";
import { UNLABELLED } from "../../core/dataset.js";
import { invalid, quote } from "../../files/file-error.js";
import type { Labelling } from "../formats/labels.js";
import {
  categoryOf,
  type Column,
  countCategories,
  holdsNumbers,
  noteLookalikes,
  numbersOf,
  sortCategories,
} from "./column.js";
import { isNumber } from "./numbers.js";

export interface Supervision {
  readonly labelling?: Labelling;
  readonly targets?: Float32Array;
  /** A row for each item and a column for each name: 1, 0, or NaN where it is unknown. */
  readonly labelSets?: { readonly names: readonly string[]; readonly marks: DenseMatrix };
}

/** Classes, or real-valued targets if the column has numbers with fractions. */
export function labelsFromColumn(column: Column, rows: number, notes: string[]): Supervision {
  const classNames = sortCategories(countCategories(column).keys());
  if (classNames.length === 0) {
    notes.push(`The label column ${quote(column.name)} is empty.`);
    return {};
  }
  const hasFractions = classNames.some((name) => /[.,]/.test(name) && isNumber(name));
  if (hasFractions && column.role !== "category" && holdsNumbers(column)) {
    notes.push(`The column ${quote(column.name)} holds real numbers, so it gives the targets.`);
    return { targets: targetsOf(column, rows) };
  }

  const classOfName = new Map(classNames.map((name, position) => [name, position]));
  const labels = new Int32Array(rows).fill(UNLABELLED);
  column.cells.forEach((cell, row) => {
    labels[row] = classOfName.get(categoryOf(cell)) ?? UNLABELLED;
  });
  notes.push(`The labels come from the column ${quote(column.name)}.`);
  const respaced = column.cells.find((cell) => /\s\s/.test(cell));
  if (respaced)
    notes.push(`The label ${quote(respaced)} counts as ${quote(categoryOf(respaced))}.`);
  noteLookalikes(column.name, classNames, notes);
  return { labelling: { labels, classes: classNames.length, classNames } };
}

function targetsOf(column: Column, rows: number): Float32Array {
  const targets = Float32Array.from(numbersOf(column, rows));
  const row = targets.findIndex((target) => Math.abs(target) === Infinity);
  if (row < 0) return targets;
  throw invalid(column.placeOf(row), `${quote(column.cells[row])} does not fit in 32 bits`);
}

/** One class that is written in two ways lowers every score. */
export function lookalikeWarnings(column = "labels", classNames: readonly string[] = []): string[] {
  const found: string[] = [];
  noteLookalikes(column, classNames, found);
  return found.map((note) => `${note} If they are one class, write them alike.`);
}
