// NIST's coordinate format: a banner, comments, the sizes, then one entry a line, counted from 1.
import { NumberReader, parsePlain } from "../columns/numbers.js";
import { countingIds } from "../../core/dataset.js";
import { EdgeCollector } from "../edge-collector.js";
import { atLine, damaged, fileError, invalid, quote } from "../../files/file-error.js";
import { checkDeclaredNodes } from "../../files/limits.js";
import { NO_COLUMN } from "../load-options.js";
import type { StoredData } from "../stored-data.js";
import { TextSource } from "../text/text-source.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";

const BANNER = /^%+\s*MatrixMarket\s+matrix\s+coordinate\s+(pattern|real|double|integer)\s/i;

export const matrixMarket: Format = {
  name: "matrix-market",
  description: "a Matrix Market file",
  // Read as an edge list, the line of sizes in a file without its banner would pass for an edge.
  claim: (folder, file) =>
    folder.syntax(file) === "matrix-market" || /\.mtx(?:\.gz)?$/.test(file) ? file : undefined,
  read: readMatrixMarket,
};

function readMatrixMarket(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const path = folder.pathOf(file);
  const notes: string[] = [];
  let currentLine = 0;
  const place = () => atLine(path, currentLine);
  const collector = new EdgeCollector(new NumberReader(options.decimal), place);
  let width: number | undefined;
  let sizes: { nodes: number; entries: number } | undefined;
  let entries = 0;
  let isUndirected: boolean | undefined;

  TextSource.open(path, options, notes).forEachLine((raw, line) => {
    const text = raw.trim();
    currentLine = line;
    if (text === "") return;
    width ??= fieldsPerEntry(place(), text);
    isUndirected ??= /symmetric|hermitian/i.test(text);
    if (text[0] === "%") return;
    const fields = text.split(/\s+/);
    if (!sizes) {
      sizes = readSizes(place(), fields);
      return;
    }
    if (fields.length !== width) throw invalid(place(), `${quote(text)} is not ${width} numbers`);
    entries++;
    const [row, column] = [
      nodeOf(fields[0], sizes.nodes, place),
      nodeOf(fields[1], sizes.nodes, place),
    ];
    if (Number(fields[2]) === 0) return;
    collector.add(row, column, options.weightColumn === NO_COLUMN ? "" : fields[2]);
  });

  if (!sizes) throw damaged(path, "it ends before the line of sizes");
  if (entries !== sizes.entries) {
    throw damaged(path, `it declares ${sizes.entries} entries, but has ${entries}`);
  }
  const { nodes } = sizes;
  const graph = { nodes, nodeIds: countingIds(nodes, 1), edges: collector.build(notes) };
  return { name: stemOf(file), format: "matrix-market", ...graph, isUndirected, splits: [], notes };
}

function fieldsPerEntry(place: string, banner: string): number {
  const type = BANNER.exec(banner)?.[1];
  if (type) return type.toLowerCase() === "pattern" ? 2 : 3;
  const cause = "it is not the banner of a sparse matrix of real numbers";
  throw fileError(place, cause, "Start with, say, %%MatrixMarket matrix coordinate real general");
}

function readSizes(place: string, fields: string[]): { nodes: number; entries: number } {
  if (fields.length !== 3 || !fields.every((field) => /^\d+$/.test(field))) {
    throw invalid(place, `${quote(fields.join(" "))} is not a count of rows, columns and entries`);
  }
  const [nodes, columns, entries] = fields.map(Number);
  if (nodes !== columns) {
    const cause = `the matrix is ${nodes} by ${columns}, so it is not an adjacency matrix`;
    throw fileError(place, cause, "Save a square matrix, or an edge list");
  }
  checkDeclaredNodes(place, nodes, entries);
  return { nodes, entries };
}

function nodeOf(field: string, nodes: number, place: () => string): number {
  const id = parsePlain(field);
  if (Number.isInteger(id) && id >= 1 && id <= nodes) return id - 1;
  throw invalid(place(), `${quote(field)} is not a node from 1 to ${nodes}`);
}
