import type { Column } from "../columns/column.js";
import { findKnown, LABEL_NAMES } from "../columns/roles.js";
import { atLine, invalid } from "../../files/file-error.js";
import { guessesAsRelease1, type LoadOptions } from "../load-options.js";
import { GraphRecords } from "../records/graph-records.js";
import { valueSetter } from "../records/nested-values.js";
import { withSides } from "../records/sides.js";
import { canName, renameNodes, storedFromRecords } from "../records/stored-records.js";
import type { StoredData } from "../stored-data.js";
import { TextSource } from "../text/text-source.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";
import { type GmlEntry, visitGml } from "./gml-syntax.js";

const OWN_KEYS = { node: ["id"], edge: ["source", "target"] };
/** networkx marks a list of one entry with the first, and writes an empty one as the others. */
const [LIST_START, EMPTY_LIST] = ["_networkx_list_start", /^(?:\[\]|\(\))$/];

export const gml: Format = {
  name: "gml",
  description: "a GML file",
  claim: (folder, file) =>
    folder.syntax(file) === "gml" || (/\.gml$/.test(file) && folder.syntax(file) === "table")
      ? file
      : undefined,
  read: readGml,
};

function readGml(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const path = folder.pathOf(file);
  const notes: string[] = [];
  const asRelease1 = guessesAsRelease1(options);
  const records = new GraphRecords(path, options, (_, line) => atLine(path, line));
  const setters = {
    node: valueSetter(records.tables.node, asRelease1),
    edge: valueSetter(records.tables.edge, asRelease1),
  };
  let isUndirected = true;

  const graphs = visitGml(
    path,
    TextSource.open(path, options, notes).text(),
    asRelease1,
    ({ key, value, line }) => {
      const kind = key.toLowerCase();
      if (typeof value === "string") {
        if (kind === "directed" && (value === "1" || (!asRelease1 && /^true$/i.test(value))))
          isUndirected = false;
        return;
      }
      if (kind !== "node" && kind !== "edge") return;
      const [first, second] = OWN_KEYS[kind].map((own) => {
        const id = value.find((entry) => entry.key.toLowerCase() === own)?.value;
        if (typeof id === "string") return id;
        throw invalid(atLine(path, line), `this ${kind} has no ${own}`);
      });
      const row =
        kind === "node"
          ? records.addNode(first, line)
          : records.addEdge(first, second, false, line);
      const others = value.filter((entry) => !OWN_KEYS[kind].includes(entry.key.toLowerCase()));
      for (const [name, values] of valuesIn(others, asRelease1)) setters[kind](row, name, values);
    },
  );
  if (graphs !== 1) throw invalid(path, `it holds ${graphs} graphs, not one`);

  const about = { name: stemOf(file), format: "gml", isUndirected };
  const stored = storedFromRecords(records, about, { notes, warnings: [] });
  return withSides(path, withLabelsAsIds(withValueAsClass(stored, options), options), options);
}

/** networkx writes a list by repeating its key. */
function valuesIn(entries: readonly GmlEntry[], asRelease1: boolean): [string, unknown][] {
  const lists = new Map<string, unknown[]>();
  for (const { key, value } of entries) {
    if (typeof value !== "string" && asRelease1) continue;
    const list = lists.get(key) ?? [];
    lists.set(key, list);
    if (typeof value !== "string") list.push(Object.fromEntries(valuesIn(value, asRelease1)));
    else if (value !== LIST_START && (asRelease1 || !EMPTY_LIST.test(value))) list.push(value);
  }
  return Array.from(lists, ([key, list]) => [key, list.length === 1 ? list[0] : list]);
}

/** Newman's collection, the source of most GML files, keeps the class under `value`. */
function withValueAsClass(stored: StoredData, options: LoadOptions): StoredData {
  const { labelColumn, featureColumns, ignoreColumns, featureSchema } = options;
  const names = (stored.columns ?? []).map(({ name }) => (name === "label" ? "" : name));
  const spokenFor = [featureColumns, ignoreColumns, featureSchema?.columns.map(({ name }) => name)];
  if (labelColumn || spokenFor.flat().includes("value") || findKnown(names, LABEL_NAMES) >= 0) {
    return stored;
  }
  const columns = stored.columns?.map((column): Column =>
    column.name === "value" ? { ...column, role: "label" } : column,
  );
  return { ...stored, columns };
}

/** A GML id must be a number, so writers put a node's real name under `label`. */
function withLabelsAsIds(stored: StoredData, { idColumn, labelColumn }: LoadOptions): StoredData {
  const names = stored.columns?.find((column) => column.name === "label");
  if (!names || idColumn !== undefined || labelColumn === "label") return stored;
  if (!canName(names.cells, stored.nodes)) return stored;
  const note = "Each node is named by its GML label. --id-column id keeps the numbers.";
  return renameNodes({ ...stored, notes: [...stored.notes, note] }, names);
}
