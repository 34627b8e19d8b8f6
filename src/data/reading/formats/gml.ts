import type { Column } from "../columns/column.js";
import {
  type Attributes,
  attributesOf,
  renameNodes,
  storedFromRecords,
} from "../columns/record-graph.js";
import { findKnown, LABEL_NAMES } from "../columns/roles.js";
import { atLine, invalid } from "../../files/file-error.js";
import type { LoadOptions } from "../load-options.js";
import type { StoredData } from "../stored-data.js";
import { TextSource } from "../text/text-source.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";
import { type GmlEntry, parseGml } from "./gml-syntax.js";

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
  const graphs = listsNamed("graph", parseGml(path, TextSource.open(path, options, notes).text()));
  if (graphs.length !== 1) throw invalid(path, `it holds ${graphs.length} graphs, not one`);

  const recordsOf = (kind: string, keys: string[]) =>
    listsNamed(kind, graphs[0].entries).map(({ entries, line }) => {
      const place = atLine(path, line);
      const ids = keys.map((key) => {
        const value = entries.find((entry) => entry.key.toLowerCase() === key)?.value;
        if (typeof value === "string") return value;
        throw invalid(place, `this ${kind} has no ${key}`);
      });
      return { ids, attributes: attributesIn(entries, keys), place };
    });
  const nodes = recordsOf("node", ["id"]).map(({ ids: [id], ...rest }) => ({ id, ...rest }));
  const edges = recordsOf("edge", ["source", "target"]).map(
    ({ ids: [source, target], ...rest }) => ({ source, target, ...rest }),
  );
  const isUndirected = !graphs[0].entries.some(
    ({ key, value }) => /^directed$/i.test(key) && value === "1",
  );
  const records = { name: stemOf(file), format: "gml", place: path, nodes, edges, isUndirected };
  return withLabelsAsIds(
    withValueAsClass(storedFromRecords(records, options, notes), options),
    options,
  );
}

function listsNamed(name: string, entries: readonly GmlEntry[]) {
  return entries.flatMap(({ key, value, line }) =>
    key.toLowerCase() === name && typeof value !== "string" ? [{ entries: value, line }] : [],
  );
}

/** networkx writes a list by repeating its key. */
function attributesIn(entries: readonly GmlEntry[], skipped: readonly string[]): Attributes {
  const lists = new Map<string, string[]>();
  for (const { key, value } of entries) {
    if (typeof value !== "string" || skipped.includes(key.toLowerCase())) continue;
    if (!lists.has(key)) lists.set(key, []);
    if (value !== "_networkx_list_start") lists.get(key)?.push(value);
  }
  return attributesOf(Object.fromEntries(lists));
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
  if (new Set(names.cells).size < stored.nodes || names.cells.includes("")) return stored;
  const note = "Each node is named by its GML label. --id-column id keeps the numbers.";
  return renameNodes({ ...stored, notes: [...stored.notes, note] }, names);
}
