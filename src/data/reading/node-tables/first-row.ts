/** Whether the first row of a table of nodes is a header, where the table alone does not show it. */
import { quote } from "../../files/file-error.js";
import { isNumber } from "../columns/numbers.js";
import { findKnown, LABEL_NAMES } from "../columns/roles.js";
import { namesIds, type NodeTable } from "./id-column.js";

/** The names that pandas gives to columns without any, or a run of years. */
const countsUp = (cells: readonly string[]): boolean =>
  cells.every((cell, at) => /^\d+$/.test(cell) && Number(cell) === Number(cells[0]) + at);

export function startsWithNames({ path, role, columns, known }: NodeTable, warnings: string[]) {
  const first = columns.map(({ cells }) => cells[0]);
  const rows = columns[0].cells.length;
  if (rows === 1) return false;
  // Joined files repeat their whole header.
  const isCopy = (row: number) =>
    row === 0 || (first.length > 1 && columns.every(({ cells }) => cells[row] === cells[0]));
  const recurs = columns.some(
    ({ cells }) =>
      !isNumber(cells[0]) && cells.some((cell, row) => cell === cells[0] && !isCopy(row)),
  );
  if (recurs) return false;

  if (first[0] === "0" && countsUp(first)) {
    const nodes = new Set(columns[0].cells.filter((id) => known.find(id) >= 0));
    const hasIds = first.length > 1 && nodes.size === known.size;
    if (hasIds || role === "nodes" || rows !== known.size + 1) return false;
    if (columns.every(({ cells }) => isNumber(cells[1]))) {
      warnings.push(
        `${path} has one row more than the graph has nodes, so its first, ${quote(first.join(","))}, ` +
          "was taken as the header that pandas writes. If it is a node's, add a column of ids.",
      );
    }
    return true;
  }
  if (isNumber(first[0])) return false;
  if (first.length === 1 && role !== "nodes") {
    return findKnown(first, LABEL_NAMES) === 0 || rows !== known.size;
  }
  if (first.some((cell) => !isNumber(cell) && known.find(cell) >= 0)) return false;
  const numbers = first.filter(isNumber);
  return numbers.length === 0 || namesIds(first[0]) || (numbers.length > 1 && countsUp(numbers));
}
