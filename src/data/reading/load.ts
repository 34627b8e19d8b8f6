import { requireKnown } from "../../dsl/checks.js";
import { assembleDataset } from "./assemble.js";
import { type Dataset, KIND_NAMES, type LoadedData } from "../core/dataset.js";
import { fileError, quoteAll } from "../files/file-error.js";
import { detectFormat, FOLDER_FORMATS } from "./formats/detect.js";
import { Folder } from "./formats/folder.js";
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

/** Options that mean something to a few formats only. */
const NARROW_OPTIONS: [FlagName, FormatName[]][] = [
  ["sourceColumn", ["edge-list", "linqs", "interactions"]],
  ["targetColumn", ["edge-list", "linqs", "interactions"]],
  ["weightColumn", ["edge-list", "linqs", "graphml", "gml", "node-link"]],
  ["smilesColumn", ["smiles"]],
  ["timeColumn", ["interactions"]],
];

/** Reads a file or a folder, and detects its format and its kind. Needs Node. */
export async function loadData(path: string, options: LoadOptions = {}): Promise<LoadedData> {
  requireKnown("loadData", options, [...LOAD_FLAGS.map(({ name }) => name), "featureSchema"]);
  checkOptions(options);
  const folder = new Folder(path, options);
  const { format, key } = detectFormat(path, folder);
  const stored = await format.read(folder, key);

  const notes = [...stored.notes, ...unusedOptionNotes(format.name, options)];
  const unread = FOLDER_FORMATS.includes(format)
    ? []
    : folder.unread.filter((file) => file !== key);
  if (unread.length > 0) notes.push(`${key} was read, but not ${quoteAll(unread)}.`);

  const nodeFile = NODE_FILES.find((role) => options[role] !== undefined);
  if (nodeFile && ("kind" in stored || stored.batch)) {
    const cause = `it holds ${KIND_NAMES["kind" in stored ? stored.kind : "graphs"]}`;
    throw fileError(path, cause, `Leave out ${flagOf(nodeFile)}, which is for a single graph`);
  }
  if ("kind" in stored) return { ...stored, notes };

  const joined = NODE_FILES.reduce<typeof stored>(
    (graph, role) => (options[role] ? joinNodeFile(graph, options[role], role, options) : graph),
    { ...stored, notes },
  );
  // A file of labels has already given up the column that was asked for.
  const settled = options.labels && options.labelColumn !== NO_COLUMN;
  return assembleDataset(path, joined, settled ? { ...options, labelColumn: undefined } : options);
}

/** Like `loadData`, for one graph or a set of graphs. */
export async function loadDataset(path: string, options: LoadOptions = {}): Promise<Dataset> {
  const data = await loadData(path, options);
  if (data.kind !== "images" && data.kind !== "interactions") return data;
  const hint = data.kind === "interactions" ? ", or give --format edge-list if it lists edges" : "";
  throw fileError(
    path,
    `it holds ${KIND_NAMES[data.kind]}`,
    `Pass a graph or a set of graphs${hint}`,
  );
}

function unusedOptionNotes(format: FormatName, options: LoadOptions): string[] {
  const isGiven = (name: FlagName) => options[name] !== undefined && options[name] !== NO_COLUMN;
  const unused = NARROW_OPTIONS.filter(([name, users]) => isGiven(name) && !users.includes(format));
  return unused.map(([name]) => `${flagOf(name)} has no effect on the format ${format}.`);
}
