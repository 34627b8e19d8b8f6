// Rows of JSON: an object or a list on each line, or one list of them.
import { isRecord } from "../../core/json.js";
import { atLine, fileError, invalid } from "../../files/file-error.js";
import { checkDeclaredCells, checkTableSize, LONGEST_RECORD } from "../../files/limits.js";
import { JsonText, mended } from "../json-graphs/json-text.js";
import type { RowSource } from "../text/row-source.js";
import type { TextSource } from "../text/text-source.js";
import { cellOf, flattened, type ValuesVisitor } from "./typed-rows.js";

/** A blank line, a comment, or the fence of a block of code. */
const NO_RECORD = /^\s*(?:$|#|\/\/|```)/;

/** A document of JSON may be one line too, so without the extension it takes a second line. */
export function isJsonLines(text: string, path: string): boolean {
  if (/\.(?:jsonl|ndjson)(?:\.gz)?$/i.test(path)) return /^[ \t]*[[{]/m.test(text);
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

const parse = (text: string): unknown => JSON.parse(mended(text, "null"));

/** As pandas' to_json(orient="records") writes. A list of graphs or of Cytoscape's elements is none. */
export const isJsonList = (text: string): boolean =>
  /^\s*\[\s*[[{]/.test(text) && !/"(?:data|nodes|links|edges|elements)"\s*:\s*[[{]/.test(text);

type ValueVisitor = (value: unknown, line: number, length: number) => boolean | void;

export function openJsonList(source: TextSource, mostRows?: number): RowSource {
  const { path } = source;
  const text = source.text();
  const list = JsonText.of(path, text, (piece) => mended(piece, "null"));
  const forEachItem = (visit: ValueVisitor) => {
    let count = 0;
    for (const item of list.items())
      if (visit(item, ++count, count === 1 ? text.length : 0) === false) return;
  };
  return rowsOf(path, forEachItem, (count) => `${path}, record ${count}`, mostRows);
}

export function openJsonLines(source: TextSource, mostRows?: number): RowSource {
  const placeOf = (line: number) => atLine(source.path, line);
  return rowsOf(source.path, (visit) => forEachLine(source, visit), placeOf, mostRows);
}

function rowsOf(
  path: string,
  forEachValue: (visit: ValueVisitor) => void,
  placeOf: (line: number) => string,
  mostRows?: number,
): RowSource {
  let areLists = false;
  forEachValue((first) => {
    areLists = Array.isArray(first);
    return false;
  });
  if (areLists) {
    const forEach: RowSource["forEach"] = (visit) =>
      forEachValue((row, line) => {
        if (!Array.isArray(row)) throw invalid(placeOf(line), "it is not a list, as the first is");
        checkTableSize(path, 1, row.length);
        return row.length === 0 || visit(row.map(cellOf), line);
      });
    return { path, forEach, placeOf };
  }

  const [names, columnOf] = [new Array<string>(), new Map<string, number>()];
  const forEach = (visit: ValuesVisitor) => {
    let characters = 0;
    forEachValue((record, line, length) => {
      if (!isRecord(record)) throw invalid(placeOf(line), "it is not an object, as the first is");
      const values: unknown[] = [];
      for (const name in record) {
        if (!columnOf.has(name)) columnOf.set(name, names.push(name) - 1);
        values[columnOf.get(name)!] = record[name];
      }
      checkDeclaredCells(path, line * names.length, (characters += length));
      return visit(values, line);
    });
  };
  return flattened({ path, names, mayNest: true, forEach, placeOf }, mostRows);
}

function forEachLine(source: TextSource, visit: ValueVisitor): void {
  source.forEachLine((text, line) => {
    if (NO_RECORD.test(text)) return true;
    let value: unknown;
    try {
      if (text.length > LONGEST_RECORD) throw new Error("it is over the limit of 8 MiB");
      value = parse(text);
    } catch (error) {
      const cause = `it cannot be read as JSON Lines (${(error as Error).message})`;
      throw fileError(atLine(source.path, line), cause, "Put one whole record on each line");
    }
    return visit(value, line, text.length);
  });
}
