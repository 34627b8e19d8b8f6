/** How release 1.0 guessed about a table of nodes. Its saved runs ask for that with `--rules 1.0`. */
import type { Column } from "../columns/column.js";
import { isNumber } from "../columns/numbers.js";
import { findKnown, ID_NAMES, isRowNumberName, LABEL_NAMES } from "../columns/roles.js";
import type { NodeTable } from "./id-column.js";

export function startedWithNames({ role, columns, known }: NodeTable, labelColumn?: string) {
  const first = columns.map(({ cells }) => cells[0]);
  return first.length === 1 && role !== "nodes"
    ? findKnown(first, LABEL_NAMES) === 0 || first[0] === labelColumn
    : !isNumber(first[0]) && first.every((cell) => isNumber(cell) || known.find(cell) < 0);
}

export function earlierIdColumn({ role, columns, known }: NodeTable): Column | undefined {
  const names = columns.map((column) => column.name);
  if (columns.length === 1) return role === "nodes" ? columns[0] : undefined;

  const named = ID_NAMES.map((key) => findKnown(names, [key])).filter((position) => position >= 0);
  // Without a name, a column of few values is more likely a feature than ids.
  const leading = (isRowNumberName(names[0]) ? [1, 0] : [0]).filter((position) => {
    const { cells } = columns[position];
    const distinct = new Set(cells).size;
    if (distinct === cells.length) return true;
    return position === 0 && (role === "nodes" || !cells.every(isNumber));
  });
  const candidates = [...named, ...leading].map((position) => columns[position]);
  const matches = candidates.map(({ cells }) => cells.filter((id) => known.find(id) >= 0).length);
  const best = Math.max(0, ...matches);
  if (best > 0) return candidates[matches.findIndex((count) => 2 * count > best)];
  return role === "nodes" || named.length > 0 ? (candidates[0] ?? columns[0]) : undefined;
}
