// A JSON object on each line, or a list on each line.
import { isRecord } from "../../core/json.js";
import { atLine, fileError, invalid } from "../../files/file-error.js";
import { checkDeclaredCells, checkTableSize } from "../../files/limits.js";
import type { RowSource } from "../text/row-source.js";
import type { TextSource } from "../text/text-source.js";
import { cellOf, flattened, type ValuesVisitor } from "./typed-rows.js";

/** Room for the widest table. Parsed, a line can take twenty times its length. */
const LONGEST_LINE = 2 ** 23;
/** A blank line, a comment, or the fence of a block of code. */
const NO_RECORD = /^\s*(?:$|#|\/\/|```)/;
const MAY_NEED_MENDING = /(?<![.\d])\d{16}|NaN|Infinity/;
/** A string, a number, or one of Python's words for numbers that JSON lacks. */
const VALUE = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|NaN|-?Infinity/g;
/** A double would round an id of 16 digits or more. */
const NEEDS_QUOTES = /^(?:-?\d{16,}|-?Infinity)$/;

const mended = (value: string) =>
  value === "NaN" ? "null" : NEEDS_QUOTES.test(value) ? `"${value}"` : value;

/** A document of JSON may be one line too, so without the extension it takes a second line. */
export function isJsonLines(text: string, path: string): boolean {
  if (/\.(?:jsonl|ndjson)(?:\.gz)?$/i.test(path)) return /^\s*[[{]/m.test(text);
  const head = text
    .split("\n", 50)
    .filter((line) => !NO_RECORD.test(line))
    .join("\n");
  const end = head.indexOf("\n");
  if (end < 0 || !/^[[{]/.test(head) || head.slice(end).trimStart()[0] !== head[0]) return false;
  try {
    return Boolean(parse(head.slice(0, end)));
  } catch {
    return false;
  }
}

const parse = (text: string): unknown =>
  JSON.parse(MAY_NEED_MENDING.test(text) ? text.replace(VALUE, mended) : text);

export function openJsonLines(source: TextSource, mostRows?: number): RowSource {
  const { path } = source;
  let areLists = false;
  forEachValue(source, (first) => {
    areLists = Array.isArray(first);
    return false;
  });
  if (areLists) {
    const forEach: RowSource["forEach"] = (visit) =>
      forEachValue(source, (row, line) => {
        if (!Array.isArray(row))
          throw invalid(atLine(path, line), "it is not a list, as the first is");
        checkTableSize(path, 1, row.length);
        return row.length === 0 || visit(row.map(cellOf), line);
      });
    return { path, forEach };
  }

  const [names, columnOf] = [new Array<string>(), new Map<string, number>()];
  const forEach = (visit: ValuesVisitor) => {
    let characters = 0;
    forEachValue(source, (record, line, length) => {
      if (!isRecord(record))
        throw invalid(atLine(path, line), "it is not an object, as the first is");
      const values: unknown[] = [];
      for (const name in record) {
        if (!columnOf.has(name)) columnOf.set(name, names.push(name) - 1);
        values[columnOf.get(name)!] = record[name];
      }
      checkDeclaredCells(path, line * names.length, (characters += length));
      return visit(values, line);
    });
  };
  return flattened({ path, names, mayNest: true, forEach }, mostRows);
}

function forEachValue(
  source: TextSource,
  visit: (value: unknown, line: number, length: number) => boolean | void,
): void {
  source.forEachLine((text, line) => {
    if (NO_RECORD.test(text)) return true;
    let value: unknown;
    try {
      if (text.length > LONGEST_LINE) throw new Error("it is over the limit of 8 MiB");
      value = parse(text);
    } catch (error) {
      const cause = `it cannot be read as JSON Lines (${(error as Error).message})`;
      throw fileError(atLine(source.path, line), cause, "Put one whole record on each line");
    }
    return visit(value, line, text.length);
  });
}
