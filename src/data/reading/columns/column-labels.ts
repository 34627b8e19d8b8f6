/** What a column of labels means: a class, a quantity or a set of labels for each row. */
import { UNLABELLED } from "../../core/dataset.js";
import { fileError, invalid, quote } from "../../files/file-error.js";
import type { Labelling } from "../formats/labels.js";
import { type ColumnOptions, guessesAsRelease1 } from "../load-options.js";
import type { Remarks } from "../remarks.js";
import {
  categoryOf,
  type Column,
  countCategories,
  holdsNumbers,
  noteLookalikes,
  numbersOf,
  sortCategories,
} from "./column.js";
import { joinedLabels } from "./label-columns.js";
import { listsIn } from "./label-lists.js";
import { labelSetsFromLists, labelsFromMarks, type LabelSets } from "./label-sets.js";
import { wordsOf } from "./name-words.js";
import { isMissing, isNumber, parsePlain } from "./numbers.js";

export interface Supervision {
  readonly labelling?: Labelling;
  readonly targets?: Float32Array;
  readonly labelSets?: LabelSets;
}

type Choices = Pick<ColumnOptions, "labelKind" | "rules">;

/** Fewer distinct whole numbers than this are classes, however few the items are. */
const FEWEST_QUANTITIES = 8;
/** More whole numbers than this, if they do not count from 0 or 1, may be quantities. */
const MANY_CLASSES = 20;
const CLASS_WORDS = ["class", "category", "club", "group", "community", "cluster", "type", "id"];

/** "perhaps" where whole numbers could be either quantities or the codes of classes. */
export function areQuantities(known: ArrayLike<number>): boolean | "perhaps" {
  const distinct = Float64Array.from(new Set(Array.from(known))).sort();
  if (distinct.length < FEWEST_QUANTITIES) return false;
  const areCodes = Math.abs(distinct[0]) <= 1 && distinct.at(-1)! < 2 * distinct.length;
  if (2 * distinct.length > known.length) return !areCodes || "perhaps";
  return distinct.length > MANY_CLASSES && !areCodes && "perhaps";
}

/** Several columns are each a label of yes or no, or the entries of a list. */
export function labelsFromColumns(
  columns: readonly Column[],
  rows: number,
  remarks: Remarks,
  choices: Choices = {},
): Supervision {
  const joined = joinedLabels(columns);
  if (joined.length > 1) return labelsFromMarks(joined, rows, remarks.notes, choices.labelKind);
  const asRelease1 = guessesAsRelease1(choices);
  const column = { ...joined[0], asRelease1 };
  if (countCategories(column).size === 0) {
    remarks.notes.push(`The label column ${quote(column.name)} is empty.`);
    return {};
  }
  const { labelKind = asRelease1 ? earlierKind(column) : guessKind(column, remarks.warnings) } =
    choices;
  if (labelKind === "values") {
    remarks.notes.push(
      `The column ${quote(column.name)} holds quantities, so it gives the targets.`,
    );
    return { targets: targetsOf(column, rows) };
  }
  if (labelKind === "classes") return classesOf(column, rows, remarks);
  const lists =
    listsIn(column.cells)?.lists ?? column.cells.map((cell) => (cell ? [cell] : undefined));
  if (choices.labelKind === "sets" || lists.some((list) => list && list.length > 1)) {
    if (!choices.labelKind) {
      remarks.warnings.push(
        `The cells of ${quote(column.name)} were taken as lists of labels, which methods that learn from one ` +
          "class an item refuse. --label-kind sets confirms that, and classes takes each cell whole.",
      );
    }
    return { labelSets: labelSetsFromLists(column, lists, rows, remarks.notes) };
  }
  return classesOf({ ...column, cells: lists.map((list) => list?.[0] ?? "") }, rows, remarks);
}

function earlierKind(column: Column): "classes" | "values" {
  const names = [...countCategories(column).keys()];
  const hasPoints = names.some((name) => /[.,]/.test(name) && isNumber(name));
  return hasPoints && column.role !== "category" && holdsNumbers(column) ? "values" : "classes";
}

function guessKind(column: Column, warnings: string[]): NonNullable<Choices["labelKind"]> {
  if (column.role === "category") return "classes";
  const name = quote(column.name);
  const names = [...countCategories(column).keys()];
  const list = names.every(isNumber) ? undefined : listsIn(column.cells);
  if (list?.isClear) return "sets";
  if (list?.separator === "|" || list?.separator === ";") {
    warnings.push(
      `Each cell of ${name} was taken as one class, although some have a ${list.separator}. ` +
        "If it separates several labels, give --label-kind sets.",
    );
  }
  if (!holdsNumbers(column)) return "classes";
  const known = column.cells.filter(isNumber).map((cell) => column.numbers.parse(cell, () => name));
  if (!known.every(Number.isInteger)) return "values";

  const verdict = areQuantities(known);
  const isNamedSo = wordsOf(column.name).some((word) => CLASS_WORDS.includes(word));
  if (verdict === true && !isNamedSo) return "values";
  if (verdict && !isNamedSo) {
    warnings.push(
      `The ${names.length} whole numbers of ${name} were taken as classes. If they are quantities, ` +
        "give --label-kind values; --label-kind classes confirms the guess.",
    );
  } else if (known.includes(0) && known.includes(-1) && !known.includes(-2) && names.length > 2) {
    warnings.push(
      `In ${name}, -1 was taken as a class. If it marks items without a label, leave those cells ` +
        "empty; --label-kind classes confirms the guess.",
    );
  }
  return "classes";
}

/** NumPy saves the class 1 as 1.0e+00, and others write +1. */
function plainClass(cell: string): string {
  const value = /^\+|e[+-]/i.test(cell) ? parsePlain(cell) : NaN;
  return Number.isSafeInteger(value) ? String(value) : cell;
}

function classesOf(given: Column, rows: number, { notes, warnings }: Remarks): Supervision {
  const column = given.asRelease1 ? given : { ...given, cells: given.cells.map(plainClass) };
  const classNames = sortCategories(countCategories(column).keys());
  const classOfName = new Map(classNames.map((name, position) => [name, position]));
  const labels = new Int32Array(rows).fill(UNLABELLED);
  column.cells.forEach((cell, row) => {
    labels[row] = classOfName.get(categoryOf(cell)) ?? UNLABELLED;
  });
  const name = quote(column.name);
  notes.push(`The labels come from the column ${name}.`);
  const respaced = column.cells.find((cell) => /\s\s/.test(cell));
  if (respaced) {
    notes.push(`The label ${quote(respaced)} counts as ${quote(categoryOf(respaced))}.`);
  }
  if (classNames.length === 1) {
    warnings.push(`${name} has one class, so every score will be perfect. Check --label-column.`);
  }
  if (classOfName.has("NA") && !column.cells.includes("")) {
    warnings.push(
      `In ${name}, NA was taken as a class, since the others are such codes too. If it marks items ` +
        "without a label, leave those cells empty.",
    );
  }
  // One class that is written in two ways lowers every score.
  const found: string[] = [];
  noteLookalikes(column.name, classNames, found);
  notes.push(...found);
  warnings.push(...found.map((note) => `${note} If they are one class, write them alike.`));
  return { labelling: { labels, classes: classNames.length, classNames } };
}

function targetsOf(column: Column, rows: number): Float32Array {
  const word = holdsNumbers(column)
    ? -1
    : column.cells.findIndex((c) => !isMissing(c) && !isNumber(c));
  if (word >= 0) {
    const cause = `the label ${quote(column.cells[word])} is not a number`;
    throw fileError(column.placeOf(word), cause, "Leave out --label-kind values");
  }
  const targets = Float32Array.from(numbersOf(column, rows));
  const row = targets.findIndex((target) => Math.abs(target) === Infinity);
  if (row < 0) return targets;
  throw invalid(column.placeOf(row), `${quote(column.cells[row])} does not fit in 32 bits`);
}
