// Works out which columns of a table are the ends and the weight of an edge.
import { isMissing, isNumber } from "../columns/numbers.js";
import {
  findEdgeEnds,
  findKnown,
  ID_NAMES,
  isRowNumberName,
  requireAsked,
  WEIGHT_NAMES,
} from "../columns/roles.js";
import { atLine, fileError, quote, quoteAll } from "../../files/file-error.js";
import { type LoadOptions, NO_COLUMN } from "../load-options.js";
import { filledWidth } from "../text/cells.js";
import type { Table } from "../text/table.js";

export interface EdgeColumns {
  readonly source: number;
  readonly target: number;
  /** -1 if there is none. */
  readonly weight: number;
}

/** KONECT's files are the widest without a header: two ends, a weight and a time. */
export const WIDEST_BARE_LIST = 4;
/** Unix times since 1973 are above this, and hardly any weight is. */
const EARLIEST_TIME = 1e8;
const NAME_THE_ENDS = "name the ends of its edges with --source-column and --target-column";

export function findEdgeColumns(table: Table, options: LoadOptions, notes: string[]): EdgeColumns {
  const [source, target] = findEnds(table, options, notes);
  const weight = findWeight(table, options, [source, target], notes);
  const unused = table.names.filter(
    (name, column) => ![source, target, weight].includes(column) && !isRowNumberName(name),
  );
  if (unused.length > 0) {
    const hint = weight < 0 ? " --weight-column makes one the weight." : "";
    notes.push(`Columns of ${table.path} that were not used: ${quoteAll(unused)}.${hint}`);
  }
  return { source, target, weight };
}

function findEnds(table: Table, options: LoadOptions, notes: string[]): number[] {
  const { path, names } = table;
  const { sourceColumn, targetColumn } = options;
  if (sourceColumn === undefined && targetColumn === undefined) {
    return findEdgeEnds(names) ?? firstTwoColumns(table, notes);
  }
  if (sourceColumn === undefined || targetColumn === undefined) {
    throw fileError(path, "only one end of its edges was named", `To read it, ${NAME_THE_ENDS}`);
  }
  return [
    requireAsked(path, names, "sourceColumn", sourceColumn),
    requireAsked(path, names, "targetColumn", targetColumn),
  ];
}

function firstTwoColumns({ path, names, hasHeader, sample }: Table, notes: string[]): number[] {
  const place = atLine(path, sample[0].line);
  const first = hasHeader && isRowNumberName(names[0]) ? 1 : 0;
  if (names.length < first + 2) {
    const cause = `${quote(sample[0].cells.join(" "))} is not a pair of node ids`;
    throw fileError(place, cause, "If it is, name what separates them with --delimiter");
  }
  if (hasHeader && findKnown(names, ID_NAMES) >= 0) {
    const cause = `its columns (${quoteAll(names)}) look like those of a table of nodes`;
    throw fileError(path, cause, `Pass the edges and give this with --nodes, or ${NAME_THE_ENDS}`);
  }
  if (hasHeader && findKnown(names.slice(first, first + 2), ["weight"]) >= 0) {
    const cause = `its columns (${quoteAll(names)}) do not start with the two ends of an edge`;
    throw fileError(path, cause, `To read it, ${NAME_THE_ENDS}`);
  }
  if (!hasHeader && names.length > WIDEST_BARE_LIST) {
    const cause = `it has ${names.length} columns and no header`;
    throw fileError(place, cause, `If it lists edges, ${NAME_THE_ENDS}, counting from 1`);
  }
  const wordy = sample.find(({ cells }) => filledWidth(cells) > 2 && !isEdgeValue(cells[2]));
  if (!hasHeader && wordy && sample.some(({ cells }) => filledWidth(cells) < names.length)) {
    const cause = `${quote(wordy.cells.join(" "))} has more cells than a pair of node ids`;
    throw fileError(atLine(path, wordy.line), cause, "Quote ids that contain the delimiter");
  }
  if (hasHeader) {
    const ends = `${quote(names[first])} and ${quote(names[first + 1])}`;
    notes.push(`The columns ${ends} were taken as the ends of the edges.`);
  }
  return [first, first + 1];
}

const isEdgeValue = (cell: string) => isMissing(cell) || isNumber(cell) || cell.startsWith("{");

function findWeight(table: Table, options: LoadOptions, ends: number[], notes: string[]): number {
  const { path, names, sample } = table;
  const { weightColumn } = options;
  if (weightColumn === NO_COLUMN) return -1;
  if (weightColumn !== undefined) return requireAsked(path, names, "weightColumn", weightColumn);
  const otherNames = names.map((name, column) => (ends.includes(column) ? "" : name));
  const named = findKnown(otherNames, WEIGHT_NAMES);
  const third = Math.max(...ends) + 1;
  if (named >= 0 || !/^\d+$/.test(names[third] ?? "")) return named;

  const cells = sample.map((row) => row.cells[third] ?? "");
  const areTimes = cells.every((cell) => Number(cell) >= EARLIEST_TIME);
  if (areTimes || 2 * cells.filter(isEdgeValue).length <= cells.length) return -1;
  notes.push(
    `Column ${third + 1} of ${path} was taken as the weight. --weight-column changes that.`,
  );
  return third;
}
