// JSON with a list of nodes and a list of links, as networkx, d3, graphology and Cytoscape write.
import {
  attributesOf,
  type EdgeRecord,
  type NodeRecord,
  storedFromRecords,
} from "../columns/record-graph.js";
import { atLine, damaged, fileError, invalid } from "../../files/file-error.js";
import { isRecord } from "../../core/json.js";
import type { StoredData } from "../stored-data.js";
import { lineOfOffset, TextSource } from "../text/text-source.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";

type Fields = Record<string, unknown>;

const ID_KEYS = ["id", "key", "name"];
/** A string, a number, or one of Python's words for numbers that JSON lacks. */
const VALUE = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|NaN|-?Infinity/g;
const NEEDS_QUOTES = /^(?:-?\d{16,}|NaN|-?Infinity)$/;

export const nodeLink: Format = {
  name: "node-link",
  description: "a node-link JSON file",
  claim: (folder, file) =>
    folder.syntax(file) === "json" || (file === folder.chosen && file.endsWith(".json"))
      ? file
      : undefined,
  read: readNodeLink,
};

function readNodeLink(folder: Folder, file: string): StoredData {
  const path = folder.pathOf(file);
  const notes: string[] = [];
  const document = parseJson(path, TextSource.open(path, folder.options, notes).text());
  const top = isRecord(document) ? document : {};
  const graph = isRecord(top.elements) ? top.elements : top;
  const links = graph.links ?? graph.edges;
  if (!Array.isArray(graph.nodes) || !Array.isArray(links)) {
    const cause = 'it has no list "nodes" beside a list "links" or "edges"';
    throw fileError(path, cause, "Save it as networkx's node_link_data does");
  }

  const nodeFields = graph.nodes.map((node: unknown): Fields =>
    isRecord(node) ? flatten(node) : { id: node },
  );
  const idKey = ID_KEYS.find((key) => nodeFields.some((fields) => key in fields));
  const nodes = nodeFields.map((fields, position): NodeRecord => {
    const place = `${path}, nodes[${position}]`;
    const id = idKey ? idOf(place, idKey, fields[idKey]) : String(position);
    return { id, attributes: attributesOf(fields, idKey ? [idKey] : []), place };
  });
  // d3 lets a link give the position of a node, which shows when no id is a number.
  const byPosition = nodes.every(({ id }) => !/^\d+$/.test(id));
  const edges = links.map((link, position): EdgeRecord => {
    const place = `${path}, ${graph.links ? "links" : "edges"}[${position}]`;
    const fields = isRecord(link) ? flatten(link) : {};
    const [source, target] = ["source", "target"].map((key) => {
      const end = fields[key];
      const listed = byPosition && typeof end === "number" ? nodes[end] : undefined;
      return listed?.id ?? idOf(place, key, isRecord(end) && idKey ? end[idKey] : end);
    });
    return { source, target, attributes: attributesOf(fields, ["source", "target", "key"]), place };
  });
  const isUndirected =
    top.directed === false || (isRecord(top.options) && top.options.type === "undirected");
  const records = {
    name: stemOf(file),
    format: "node-link",
    place: path,
    nodes,
    edges,
    isUndirected,
  };
  return storedFromRecords(records, folder.options, notes);
}

/** Ids of 16 digits or more become strings first, since a double would round them. */
function parseJson(path: string, stored: string): unknown {
  const text = stored.replace(VALUE, (value) => (NEEDS_QUOTES.test(value) ? `"${value}"` : value));
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const offset = /at position (\d+)/.exec(message)?.[1];
    const place = offset ? atLine(path, lineOfOffset(text, Number(offset))) : path;
    throw damaged(place, `it is not valid JSON (${message.replace(/\s+/g, " ")})`);
  }
}

/** graphology keeps values under `attributes`, and Cytoscape under `data`. */
function flatten(record: Fields): Fields {
  if (isRecord(record.data)) return { ...record, ...record.data };
  return isRecord(record.attributes) ? { ...record.attributes, ...record } : record;
}

function idOf(place: string, key: string, value: unknown): string {
  const isPlain = (item: unknown) => typeof item === "string" || typeof item === "number";
  if (isPlain(value) && value !== "") return String(value);
  // networkx writes a node that is a tuple as a list.
  if (Array.isArray(value) && value.every(isPlain)) return JSON.stringify(value);
  throw invalid(place, `its ${key} is missing, or is neither text nor a number`);
}
