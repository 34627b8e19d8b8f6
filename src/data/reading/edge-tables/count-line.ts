// Many programs write the numbers of nodes and edges above the edges, where they look like one.
import { checkDeclaredNodes } from "../../files/limits.js";
import { quote } from "../../files/file-error.js";
import type { Remarks } from "../remarks.js";
import { filledWidth } from "../text/cells.js";
import type { Table } from "../text/table.js";
import type { IdGraph } from "./id-spaces.js";

/** Among fewer edges, the first may count the others by chance. */
const FEWEST_COUNTED = 4;

const isCount = (cell: string) => /^\d+$/.test(cell);

/** Without one or two lines that hold just a number. */
export function withoutLoneCounts(table: Table, { notes }: Remarks): Table {
  const first = table.sample.findIndex(({ cells }) => filledWidth(cells) > 1 || !isCount(cells[0]));
  if (table.hasHeader || first < 1 || first > 2) return table;
  const { line } = table.sample[first];
  notes.push(`The lone numbers above line ${line} of ${table.path} were skipped as counts.`);
  return table.where((_, at) => at >= line);
}

/** The number of nodes, if the first row of a table that was read whole counts the rest of it. */
export function declaredNodes(table: Table, graph: IdGraph, remarks: Remarks): number | undefined {
  const { source, target } = graph.edges;
  const [{ cells, line }] = table.sample;
  const counts = cells.slice(0, filledWidth(cells));
  const [nodes, edges] = [Number(counts[0]), source.length - 1];
  const fits = counts.every(isCount) && counts.slice(1, 3).includes(String(edges));
  if (table.hasHeader || !fits || edges < FEWEST_COUNTED) return undefined;

  const occursBelow = new Uint8Array(graph.ids.length);
  for (const ends of [source, target]) for (const node of ends.subarray(1)) occursBelow[node] = 1;
  const below = graph.ids.filter((_, node) => occursBelow[node]);
  const areWithin = below.length <= nodes && below.every((id) => !(Number(id) > nodes));
  const couldBeEdge = occursBelow[source[0]] && occursBelow[target[0]];
  if (!areWithin || (couldBeEdge && below.length !== nodes)) return undefined;
  const taken = `${table.placeOf(line)}: ${quote(counts.join(" "))} was taken for the numbers of nodes and edges`;
  (couldBeEdge ? remarks.warnings : remarks.notes).push(
    `${taken}. If it is an edge, give --skip-lines ${line - 1}.`,
  );
  checkDeclaredNodes(table.path, nodes, edges);
  return nodes;
}

/** Adds the nodes that the count includes and no edge has, where the ids are their numbers. */
export function addDeclared(ids: string[], nodes: number): void {
  if (!ids.every(isCount)) return;
  const known = new Set(ids);
  if (known.has("0") && known.has(String(nodes))) return;
  const first = known.has("0") ? 0 : 1;
  for (let node = first; node < first + nodes; node++) {
    if (!known.has(String(node))) ids.push(String(node));
  }
}
