import { fileError } from "../../files/file-error.js";
import { headOf, type Syntax, syntaxOf } from "../formats/syntax.js";
import { guessesAsRelease1, type LoadOptions } from "../load-options.js";
import type { RowSource } from "../text/row-source.js";
import { TextSource } from "../text/text-source.js";
import { openArrow } from "./arrow.js";
import { openExcel, type SheetRole } from "./excel.js";
import { refuseForeign } from "./foreign-formats.js";
import { isJsonList, openJsonLines, openJsonList } from "./json-lines.js";
import {
  isPajekValues,
  isWord2vec,
  openPajekValues,
  openSmi,
  openWord2vec,
} from "./line-formats.js";
import { openParquet } from "./parquet.js";
import { flattened } from "./typed-rows.js";

export interface RowOptions extends LoadOptions {
  /** What the rows are wanted for, which chooses among the sheets of a workbook. */
  readonly role?: SheetRole;
  /** Only so many rows will be read, so the others need not be searched for columns. */
  readonly mostRows?: number;
}

type Opener = (path: string, options: RowOptions, notes: string[]) => RowSource;

const OPENERS = new Map<Syntax, Opener>([
  ["parquet", (path, { mostRows }) => flattened(openParquet(path), mostRows)],
  ["arrow", (path, { mostRows }) => flattened(openArrow(path), mostRows)],
  ["excel", (path, options, notes) => openExcel(path, options.role ?? "edges", options, notes)],
  [
    "smi",
    (path, options, notes) => openSmi(TextSource.open(path, options, notes), options.skipLines),
  ],
  [
    "json-lines",
    (path, options, notes) =>
      openJsonLines(TextSource.open(path, options, notes), options.mostRows),
  ],
]);

/** A first cell may start like JSON or XML by chance, so those count only with their extension. */
const NOT_TABLES = new Map<Syntax, [name: string, extension?: RegExp]>([
  ["pickle", ["a Python pickle"]],
  ["npy", ["a NumPy array"]],
  ["npz", ["an npz archive"]],
  ["safetensors", ["a safetensors file"]],
  ["matlab", ["a MATLAB file"]],
  ["pajek", ["a Pajek file"]],
  ["gexf", ["a GEXF file"]],
  ["json", ["a JSON document", /\.json(?:\.gz)?$/i]],
  ["xml", ["an XML document", /\.(?:xml|graphml)(?:\.gz)?$/i]],
  ["gml", ["a GML file"]],
]);

/** Whether it is a table, but not one of delimited text. */
export const holdsRows = (syntax: Syntax): boolean => OPENERS.has(syntax);

/** The rows of a file in any format, or its text if it is a delimited table. */
export function openRows(
  path: string,
  options: RowOptions,
  notes: string[],
): RowSource | TextSource {
  const { head, text } = headOf(path, options);
  const syntax = syntaxOf(head, text, path);
  const isText =
    syntax === "smi" || syntax === "table" || (typeof syntax === "object" && syntax.isText);
  if (isText && guessesAsRelease1(options)) return TextSource.open(path, options, notes);
  const source = OPENERS.get(syntax)?.(path, options, notes);
  if (source) return source;
  if (syntax === "json" && isJsonList(text)) {
    return openJsonList(TextSource.open(path, options, notes), options.mostRows);
  }
  if (typeof syntax === "object" && !(syntax.isText && options.format)) {
    throw refuseForeign(path, syntax);
  }
  if (syntax === "pajek" && isPajekValues(text)) {
    const name = options.role === "labels" ? "label" : "value";
    return openPajekValues(TextSource.open(path, options, notes), name);
  }
  const [name, extension] = NOT_TABLES.get(syntax) ?? [];
  if (name && !options.format && (extension?.test(path) ?? true)) {
    const wayOut = "Save its rows as CSV, Excel, Parquet, Arrow or JSON Lines";
    throw fileError(path, `it is ${name}, where a table is needed`, wayOut);
  }
  const lines = TextSource.open(path, options, notes);
  const holdsVectors =
    (options.role === "features" || options.role === "nodes") && isWord2vec(text);
  return holdsVectors ? openWord2vec(lines) : lines;
}
