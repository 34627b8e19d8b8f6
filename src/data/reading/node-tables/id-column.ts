/** Which column of a table of nodes holds their ids, if any does. */
import { quote } from "../../files/file-error.js";
import type { Column } from "../columns/column.js";
import { bareName, isIdName, nameThings, wordsOf } from "../columns/name-words.js";
import { isNumber } from "../columns/numbers.js";
import { findKnown, ID_NAMES, isRowNumberName, LABEL_NAMES } from "../columns/roles.js";
import { spelledAs } from "../id-spellings.js";
import type { NodeIndex } from "../node-index.js";

export type NodeFileRole = "nodes" | "features" | "labels";

export interface NodeTable {
  readonly path: string;
  readonly role: NodeFileRole;
  readonly columns: readonly Column[];
  readonly hasHeader: boolean;
  /** The ids of the graph. */
  readonly known: NodeIndex;
  /** The ids that the rows have if they are in the order of the nodes, where they can be. */
  readonly idsInOrder?: readonly string[];
}

interface Candidate {
  readonly column: Column;
  readonly ids: readonly string[];
  /** How many nodes it names. */
  readonly matches: number;
  /** The share of its values that are nodes, or of the nodes that are among them, if that is more. */
  readonly fit: number;
  /** Whether a column of measurements could look the same. */
  readonly mayMeasure: boolean;
  readonly repeats: boolean;
}

/** Small numbers are ids of some nodes by chance, so a column of them must fit this well. */
const [CLEAR_FIT, POSSIBLE_FIT] = [0.9, 0.5];
const MEASURES = /^(?:rank|ranking|order|position|count|degree|score|age|size|year|value|total)$/;

/** A plural, as in `posts`, counts things and does not name one. */
export const namesIds = (name: string): boolean =>
  findKnown([bareName(name)], ID_NAMES) === 0 ||
  isIdName(name) ||
  (nameThings(name) && !/[^s]s$/.test(name));

function candidateOf({ known, hasHeader }: NodeTable, column: Column): Candidate {
  const ids = spelledAs(known, column.cells);
  const distinct = new Set(ids);
  const matches = [...distinct].filter((id) => known.find(id) >= 0).length;
  const isNamed = hasHeader && namesIds(column.name);
  return {
    column,
    ids,
    matches,
    fit: matches / Math.min(distinct.size, known.size),
    mayMeasure: !isNamed && ids.every((id) => id === "" || isNumber(id)),
    repeats: distinct.size < ids.length,
  };
}

/** In order of preference: known names, the front of the table, and then what else may be ids. */
function columnsToTry({ columns, hasHeader, known }: NodeTable): Column[] {
  const names = columns.map(({ name }) => bareName(name));
  const named = ID_NAMES.flatMap((key) => columns[findKnown(names, [key])] ?? []);
  const isMeasure = wordsOf(names[1]).some((word) => MEASURES.test(word));
  const front = isRowNumberName(names[0]) && !isMeasure ? [columns[1], columns[0]] : [columns[0]];
  const holdsTextIds = ({ cells }: Column) =>
    cells.slice(0, 20).some((cell) => !isNumber(cell) && known.find(cell) >= 0);
  const others = columns.filter(
    (column) =>
      findKnown([column.name], LABEL_NAMES) < 0 &&
      ((hasHeader && namesIds(column.name)) || holdsTextIds(column)),
  );
  return [...new Set([...named, ...front, ...others])];
}

function couldBeIds(
  candidate: Candidate,
  { role, columns, hasHeader, idsInOrder }: NodeTable,
): boolean {
  const { column, matches, fit, mayMeasure, repeats } = candidate;
  if (matches === 0) return false;
  const isNamedOtherwise = hasHeader && !isRowNumberName(column.name);
  if (!repeats) return !mayMeasure || !idsInOrder || fit >= (isNamedOtherwise ? 1 : CLEAR_FIT);
  if (column !== columns[0]) return findKnown([column.name], ID_NAMES) === 0;
  const listsPairs = role === "labels" && columns.length === 2 && matches > 2 && fit >= CLEAR_FIT;
  return !mayMeasure || listsPairs || (role === "nodes" && !idsInOrder);
}

/** Undefined if the rows are in the order of the nodes. */
export function findIdColumn(table: NodeTable, warnings: string[]): Column | undefined {
  const { path, role, columns, hasHeader, idsInOrder } = table;
  if (columns.length === 1) return role === "nodes" ? columns[0] : undefined;
  const tried = columnsToTry(table).map((column) => candidateOf(table, column));
  const possible = tried.filter((candidate) => couldBeIds(candidate, table));
  const most = Math.max(...possible.map(({ matches }) => matches));
  const chosen = possible.find(({ matches }) => 2 * matches > most);

  if (!chosen) {
    // Ids that match nothing are reported as such, and never passed over.
    const stray = tried.find(
      ({ column, mayMeasure, repeats }) =>
        findKnown([column.name], ID_NAMES) === 0 ||
        (role === "nodes" && (!idsInOrder || (!mayMeasure && !repeats))),
    );
    const near = tried.find(({ fit, repeats }) => fit >= POSSIBLE_FIT && !repeats);
    if (!stray && near) {
      warnings.push(
        `The rows of ${path} were taken in the order of the nodes, although much of the column ` +
          `${quote(near.column.name)} could be ids. --id-column says which it is, or none.`,
      );
    }
    return stray?.column;
  }
  const { column, ids, mayMeasure } = chosen;
  const isIndex = isRowNumberName(column.name);
  const reorders = idsInOrder && ids.some((id, row) => id !== idsInOrder[row]);
  // Beside one other column, ids are what a file of labels is expected to have.
  const isExpected = !hasHeader || isIndex || (role === "labels" && columns.length === 2);
  if (mayMeasure && reorders && !isExpected) {
    warnings.push(
      `The column ${quote(column.name)} of ${path} was taken as the ids, since its numbers are those ` +
        "of the nodes. If it is a feature, give --id-column none; if not, name it there.",
    );
  }
  return column;
}
