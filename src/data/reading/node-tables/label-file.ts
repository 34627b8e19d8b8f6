/** The columns of a file of labels that hold them, in whichever way several are listed. */
import { fileError, quoteAll } from "../../files/file-error.js";
import type { Column } from "../columns/column.js";
import { askedLabels, guessLabels, listColumn } from "../columns/label-columns.js";
import { holdsMarks } from "../columns/label-sets.js";
import { isNumber } from "../columns/numbers.js";
import { findKnown, isRowNumberName, LABEL_NAMES } from "../columns/roles.js";
import { type LoadOptions, NO_COLUMN } from "../load-options.js";
import type { NodeTable } from "./id-column.js";

/** With fewer rows than this share repeating an id, they are more likely mistakes than labels. */
const LEAST_REPEATED = 0.05;

/** `others` are the columns beside the ids. */
export function labelColumnsOf(
  { path, columns, hasHeader }: NodeTable,
  others: readonly Column[],
  { labelColumn = NO_COLUMN }: LoadOptions,
): Column[] {
  const candidates = others.filter(({ name }) => !isRowNumberName(name));
  const find = (): readonly Column[] => {
    if (labelColumn !== NO_COLUMN) return askedLabels(path, columns, labelColumn);
    const known = findKnown(
      candidates.map(({ name }) => name),
      LABEL_NAMES,
    );
    if (known >= 0) return [candidates[known]];
    if (candidates.length === 1 || candidates.every(holdsMarks)) return candidates;
    // A node and all its labels on one line, as in "7 2 5".
    const isRagged = !hasHeader && candidates.at(-1)!.cells.includes("");
    return isRagged ? [listColumn("label", candidates)] : guessLabels(candidates, []);
  };
  const chosen = find();
  if (
    chosen.length === 0 ||
    !chosen.every((column) => !columns.includes(column) || others.includes(column))
  ) {
    const names = quoteAll(columns.map(({ name }) => name));
    const cause = `it is unclear which of its columns (${names}) holds the labels`;
    throw fileError(path, cause, "Name it with --label-column");
  }
  const nameOf = ({ name }: Column, at: number) => {
    if (chosen.length > 1) return hasHeader ? name : String(at);
    return isNumber(name) ? "label" : name;
  };
  return chosen.map((column, at) => ({ ...column, name: nameOf(column, at), role: "label" }));
}

/** A table with a row for each pair of a node and a label becomes one with a list for each node. */
export function withListsOfLabels(ids: readonly string[], column: Column, options: LoadOptions) {
  const rowsOfId = new Map<string, number[]>();
  ids.forEach((id, row) => {
    if (!rowsOfId.get(id)?.push(row)) rowsOfId.set(id, [row]);
  });
  const groups = [...rowsOfId.values()];
  const lists = groups.map((rows) => [...new Set(rows.map((row) => column.cells[row]))]);
  const several = lists.filter(({ length }) => length > 1).length;
  const isClear = several > 1 && several >= LEAST_REPEATED * lists.length;
  const { labelKind = isClear ? "sets" : "classes" } = options;
  if (labelKind !== "sets" || several === 0) return undefined;
  const placeOf = (row: number) => column.placeOf(groups[row][0]);
  const cells = lists.map((list) => JSON.stringify(list));
  return { ids: [...rowsOfId.keys()], columns: [{ ...column, cells, placeOf }], placeOf };
}
