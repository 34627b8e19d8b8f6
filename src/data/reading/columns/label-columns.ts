/** Which columns hold the labels, and which others give them away. */
import { quoteAll } from "../../files/file-error.js";
import { categoryOf, type Column, countCategories, holdsNames, holdsNumbers } from "./column.js";
import { holdsMarks } from "./label-sets.js";
import { bareName, wordsOf } from "./name-words.js";
import { isMissing } from "./numbers.js";
import { findAsked, LABEL_NAMES, nameKey, requireAsked } from "./roles.js";

/** Readers give the entries of a list `x` the names x[0], x[1], ... and a lone one the name x. */
const listName = ({ name }: Column): string => name.replace(/\[\d+\]$/, "");

const keyOf = (column: Column): string =>
  nameKey(column.asRelease1 ? listName(column) : bareName(listName(column)));

const isWhole = (column: Column): boolean => listName(column) === column.name;

/** The cells of several columns as one list for each row. */
export function listColumn(name: string, columns: readonly Column[]): Column {
  const rows = Math.max(...columns.map(({ cells }) => cells.length));
  const cells = Array.from({ length: rows }, (_, row) => {
    const list = columns.flatMap((column) => column.cells[row] || []);
    return list.length > 0 ? JSON.stringify(list) : "";
  });
  return { ...columns[0], name, cells };
}

/** The column of that name, the entries of such a list, or what pandas' get_dummies makes of it. */
function columnsNamed(columns: readonly Column[], key: string): Column[] {
  const named = columns.filter((column) => keyOf(column) === key);
  if (columns[0]?.asRelease1) return named.filter(isWhole).slice(0, 1);
  if (named.length > 0) return named.every(isWhole) ? named.slice(0, 1) : named;
  const dummies = columns.filter(({ name }) => name.toLowerCase().startsWith(`${key}_`));
  return dummies.length > 1 && dummies.every(holdsMarks) ? dummies : [];
}

/** `asked` is a column, a list, or several columns with commas between them. */
export function askedLabels(place: string, columns: readonly Column[], asked: string): Column[] {
  const names = columns.map(({ name }) => name);
  const [position, group] = [findAsked(names, asked), columnsNamed(columns, nameKey(asked))];
  if (group.length > 1) return group;
  const each = position >= 0 ? [asked] : asked.split(",").map((name) => name.trim());
  return each.map((name) => columns[requireAsked(place, names, "labelColumn", name)]);
}

export function guessLabels(columns: readonly Column[], notes: string[]): Column[] {
  // Gephi's Label is the name that it draws beside a node.
  const isCaption = (column: Column) =>
    holdsNames(column) && (nameKey(column.name) === "label" || !holdsNumbers(column));
  // A graph database gives every node a label, such as Person.
  const isConstant = (column: Column) =>
    !column.asRelease1 &&
    isWhole(column) &&
    countCategories(column).size === 1 &&
    !column.cells.some(isMissing);
  const usable = columns.filter(
    (column) => !LABEL_NAMES.includes(keyOf(column)) || !(isCaption(column) || isConstant(column)),
  );
  const hasX = columns.some((column) => nameKey(column.name) === "x");
  const keys = LABEL_NAMES.filter((key) => key !== "y" || !hasX);
  const groups = keys.map((key) => columnsNamed(usable, key)).filter(({ length }) => length > 0);
  // Beside a label of one column, those that share a prefix are more likely features.
  const [label = [], ...others] = [
    ...groups.filter(({ length }) => length === 1),
    ...groups.filter(({ length }) => length > 1),
  ];
  if (others.length > 0) {
    const names = quoteAll(others.map(([column]) => listName(column)));
    notes.push(`${names} could be the label too: choose with --label-column or --ignore-columns.`);
  }
  return label;
}

/** Entries of a list that are not all 0 or 1 name the labels, and so become one column. */
export function joinedLabels(columns: readonly Column[]): readonly Column[] {
  const isList = columns.length > 1 && !columns.every(isWhole);
  const isVector = columns.every((column) => !isWhole(column) && holdsMarks(column));
  return isList && !isVector ? [listColumn(listName(columns[0]), columns)] : columns;
}

/** How many rows and values `from` has, if each value goes with one of `to`, and not all with the same. */
function mapping(from: Column, to: Column): { rows: number; values: number } | undefined {
  const mapped = new Map<string, string>();
  let rows = 0;
  for (let row = 0; row < Math.min(from.cells.length, to.cells.length); row++) {
    if (isMissing(from.cells[row]) || isMissing(to.cells[row])) continue;
    const [key, value] = [categoryOf(from.cells[row]), categoryOf(to.cells[row])];
    if ((mapped.get(key) ?? value) !== value) return undefined;
    mapped.set(key, value);
    rows++;
  }
  return new Set(mapped.values()).size > 1 ? { rows, values: mapped.size } : undefined;
}

/** A column may fit the labels by chance, unless so many rows repeat an earlier pair of values. */
const LEAST_REPEATS = 6;
/** The same for a column that is finer than the labels, in rows for each of its values. */
const LEAST_ROWS_A_VALUE = 10;

/** Whether it is the label in other words, or is named after it and follows from it. */
export function repeatsLabel(column: Column, label: Column): boolean {
  if (label.cells.every((cell, row) => cell === column.cells[row])) return true;
  const forward = column.asRelease1 ? undefined : mapping(label, column);
  if (!forward) return false;
  const isBeyondChance = forward.rows - forward.values >= LEAST_REPEATS;
  if (isBeyondChance && mapping(column, label)) return true;
  const words = wordsOf(column.name);
  const isNamedAfter = wordsOf(label.name).some((word) => words.includes(word));
  return isNamedAfter && (isBeyondChance || !holdsNumbers(column));
}

export function leakWarnings({
  labels,
  features,
}: Record<"labels" | "features", readonly Column[]>): string[] {
  if (labels.length !== 1) return [];
  const telling = features.filter((column) => {
    const { rows = 0, values = 1 } = mapping(column, labels[0]) ?? {};
    return rows >= LEAST_ROWS_A_VALUE * values;
  });
  if (telling.length === 0) return [];
  const names = quoteAll(telling.map(({ name }) => name));
  return [
    `The label of every node follows from ${names}, so any score will be near perfect. ` +
      "If new nodes will not have that, leave it out with --ignore-columns.",
  ];
}
