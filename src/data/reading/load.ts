import { requireKnown } from "../../dsl/checks.js";
import { assembleDataset } from "./assemble.js";
import { type Dataset, KIND_NAMES, type LoadedData } from "../core/dataset.js";
import { fileError, quote, quoteAll, shortened } from "../files/file-error.js";
import { explainOutOfMemory } from "../files/limits.js";
import { detectFormat, FOLDER_FORMATS } from "./formats/detect.js";
import { Folder } from "./formats/folder.js";
import type { Stored } from "./formats/format.js";
import { joinNodeFile } from "./formats/node-files.js";
import {
  checkOptions,
  type FlagName,
  flagOf,
  type FormatName,
  LOAD_FLAGS,
  type LoadOptions,
  NO_COLUMN,
  NODE_FILES,
} from "./load-options.js";
import { belowOgbTop } from "./networks/ogb.js";
import { withSplitFiles } from "./split-files.js";
import type { StoredData } from "./stored-data.js";
import { readRelationFiles } from "./typed/relation-files.js";
import { checkSource, type DataSource, pathsOf, type TypeFiles } from "./typed/sources.js";
import { partsByType } from "./typed/type-parts.js";

/** Options that mean something to a few formats only. */
const NARROW_OPTIONS: [FlagName, FormatName[]][] = [
  ["sourceColumn", ["edge-list", "linqs", "interactions", "node-link"]],
  ["targetColumn", ["edge-list", "linqs", "interactions", "node-link"]],
  [
    "weightColumn",
    ["edge-list", "linqs", "graphml", "gml", "node-link", "gexf", "networkx-pickle"],
  ],
  ["smilesColumn", ["smiles"]],
  ["timeColumn", ["interactions"]],
];

async function readPath(path: string, options: LoadOptions): Promise<Stored> {
  const folder = new Folder(belowOgbTop(path), options);
  const { format, key } = detectFormat(path, folder);
  const stored = await format.read(folder, key);

  const notes = [...stored.notes, ...unusedOptionNotes(format.name, options)];
  const unread = FOLDER_FORMATS.includes(format)
    ? []
    : folder.unread.filter((file) => file !== key);
  if (unread.length > 0) notes.push(`${key} was read, but not ${quoteAll(unread)}.`);
  return { ...stored, notes };
}

function joinNodeFiles(stored: StoredData, files: TypeFiles, options: LoadOptions): StoredData {
  return NODE_FILES.reduce(
    (graph, role) => (files[role] ? joinNodeFile(graph, files[role], role, options) : graph),
    stored,
  );
}

/** The nodes of each type, with its files. */
function typeParts(place: string, stored: StoredData, options: LoadOptions): StoredData[] {
  const parts = partsByType(stored);
  const names = parts.map(({ name }) => name);
  const untyped = NODE_FILES.find((role) => options[role] !== undefined);
  if (untyped && parts.length > 1) {
    const wayOut = `Say which it describes, as in ${flagOf(untyped)} ${shortened(names[0])}=FILE`;
    throw fileError(
      options[untyped]!,
      `the graph has the types of node ${quoteAll(names)}`,
      wayOut,
    );
  }
  const files = new Map(Object.entries(options.types ?? {}));
  for (const [name, own] of files) {
    requireKnown("loadData", own, NODE_FILES);
    if (names.includes(name)) continue;
    throw fileError(
      place,
      `it has no type of node ${quote(name)}`,
      `Choose from ${quoteAll(names)}`,
    );
  }
  return parts.map((part) => joinNodeFiles(part, { ...options, ...files.get(part.name) }, options));
}

function assembleFiles(place: string, stored: StoredData, options: LoadOptions): Dataset {
  const { types = {}, labelColumn } = options;
  // A file of labels has already given up the column that was asked for.
  const hasLabels = [options, ...Object.values(types)].some((files) => files?.labels);
  const rest =
    hasLabels && labelColumn !== NO_COLUMN ? { ...options, labelColumn: undefined } : options;
  if (stored.nodeTypes)
    return assembleDataset(place, stored, rest, typeParts(place, stored, options));
  const [type] = Object.keys(types);
  if (type === undefined)
    return assembleDataset(place, joinNodeFiles(stored, options, options), rest);
  const cause = `a file was given for the type ${quote(type)}, but its nodes have no types`;
  throw fileError(
    place,
    cause,
    "Add --bipartite, or give --relation FROM:TO=FILE in place of --data",
  );
}

/**
 * Reads a file or a folder, and detects its format and its kind. A list of relations gives a typed
 * graph. Needs Node.
 */
export async function loadData(path: DataSource, options: LoadOptions = {}): Promise<LoadedData> {
  const known = [...LOAD_FLAGS.map(({ name }) => name), "featureSchema", "types"] as const;
  requireKnown("loadData", options, known);
  checkSource(path);
  checkOptions(options);
  const place = pathsOf(path).join(", ");
  return readAndAssemble(place, path, options).catch((error) => explainOutOfMemory(place, error));
}

async function readAndAssemble(
  place: string,
  path: DataSource,
  options: LoadOptions,
): Promise<LoadedData> {
  const stored = await (typeof path === "string"
    ? readPath(path, options)
    : readRelationFiles(path, options, readPath));

  const { splitFiles } = options;
  const nodeFile = NODE_FILES.find((role) =>
    [options, ...Object.values(options.types ?? {})].some((files) => files?.[role] !== undefined),
  );
  if (nodeFile && ("kind" in stored || stored.batch)) {
    const cause = `it holds ${KIND_NAMES["kind" in stored ? stored.kind : "graphs"]}`;
    throw fileError(place, cause, `Leave out ${flagOf(nodeFile)}, which is for a single graph`);
  }
  if ("kind" in stored) {
    if (!splitFiles) return stored;
    const cause = `it holds ${KIND_NAMES[stored.kind]}`;
    throw fileError(place, cause, "Leave out --split-files, which is for graphs");
  }
  const dataset = assembleFiles(place, stored, options);
  return splitFiles ? withSplitFiles(dataset, splitFiles) : dataset;
}

/** Like `loadData`, for one graph or a set of graphs. */
export async function loadDataset(path: DataSource, options: LoadOptions = {}): Promise<Dataset> {
  const data = await loadData(path, options);
  if (data.kind !== "images" && data.kind !== "interactions") return data;
  const hint = data.kind === "interactions" ? ", or give --format edge-list if it lists edges" : "";
  throw fileError(
    pathsOf(path)[0],
    `it holds ${KIND_NAMES[data.kind]}`,
    `Pass a graph or a set of graphs${hint}`,
  );
}

function unusedOptionNotes(format: FormatName, options: LoadOptions): string[] {
  const isGiven = (name: FlagName) => options[name] !== undefined && options[name] !== NO_COLUMN;
  const unused = NARROW_OPTIONS.filter(([name, users]) => isGiven(name) && !users.includes(format));
  return unused.map(([name]) => `${flagOf(name)} has no effect on the format ${format}.`);
}
