/** The pairs to score, from a table or a list, in their order. */
import type { EdgeList } from "../../data/core/edges.js";
import { NumberList } from "../../data/core/number-list.js";
import { isFolder } from "../../data/files/disk.js";
import { atLine, fileError } from "../../data/files/file-error.js";
import { isNumber } from "../../data/reading/columns/numbers.js";
import { findEnds } from "../../data/reading/edge-tables/ends.js";
import { type LoadOptions } from "../../data/reading/load-options.js";
import { Table } from "../../data/reading/text/table.js";
import { ArcgradError } from "../../ir/errors.js";
import type { IdFinder } from "../ids.js";

/** Columns that are the two ends even if they do not come first: the run's own, and `similar`'s. */
function namedEnds({ names }: Table, { sourceColumn, targetColumn }: LoadOptions): LoadOptions {
  const known = [
    { sourceColumn, targetColumn },
    { sourceColumn: "id", targetColumn: "neighbour" },
  ];
  const isNamed = (name?: string) => name !== undefined && !isNumber(name) && names.includes(name);
  return known.find((ends) => Object.values(ends).every(isNamed)) ?? {};
}

/** `trainedWith` has the options that the run's own data was read with. */
export function readPairs(
  path: string,
  ids: IdFinder,
  options: LoadOptions,
  trainedWith: LoadOptions,
  notes: string[],
): EdgeList {
  if (isFolder(path)) throw fileError(path, "it is a folder", "Give --pairs a file");
  const isHeader = (cells: readonly string[]) =>
    cells.every((cell) => !isNumber(cell) && ids.matches(cell).length === 0);
  const table = Table.open(path, options, notes, isHeader);
  if (table.hasHeader && options.header === undefined) {
    notes.push(`The first row of ${path} was taken as its header.`);
  }
  const columns = findEnds(
    table,
    { ...namedEnds(table, trainedWith), ...options },
    { notes: [], warnings: notes },
  );
  const ends = { source: new NumberList(Int32Array), target: new NumberList(Int32Array) };
  table.forEachRow((cells, line) => {
    const pair = ids.findPair(cells[columns.source], cells[columns.target]);
    for (const end of ["source", "target"] as const) {
      const [id, node] = [cells[columns[end]], pair[end === "source" ? 0 : 1]];
      if (id === "")
        throw fileError(atLine(path, line), `its ${end} is empty`, "Give two ids a row");
      if (node < 0) throw new ArcgradError(`${atLine(path, line)}: ${ids.complaint(id)}`);
      ends[end].push(node);
    }
  });
  return { source: ends.source.toArray(), target: ends.target.toArray() };
}

export function findPairs(pairs: readonly (readonly [string, string])[], ids: IdFinder): EdgeList {
  if (!Array.isArray(pairs) || !pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) {
    throw new ArcgradError('pairs must be the path of a file, or a list such as [["a", "b"]].');
  }
  const found = pairs.map(([from, to]) => ids.findPair(String(from), String(to)));
  const [source, target] = [0, 1].map((end) =>
    Int32Array.from(found, (pair, k) => (pair[end] >= 0 ? pair[end] : ids.require(pairs[k][end]))),
  );
  return { source, target };
}
