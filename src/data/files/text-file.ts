import type { ArcgradError } from "../../ir/errors.js";
import { parsePlain } from "../reading/columns/numbers.js";
import type { EdgeList } from "../core/edges.js";
import { NumberList } from "../core/number-list.js";
import { TextSource } from "../reading/text/text-source.js";
import { invalid, quote } from "./file-error.js";

// The space keeps a spreadsheet's "#N/A" from passing as a comment.
const BLANK_OR_COMMENT = /^(?:[\s,;#]*$|#+\s)/;
const PAIR_HEADER = /^"?[a-z_]\w*"?[\s,;]+"?[a-z_]/i;

export interface IdRange {
  readonly first: number;
  readonly count: number;
  /** Where the count comes from, since that file may be the one at fault. */
  readonly listedIn: string;
}

/** A text file of numbers. Its messages name the line that is being read. */
export class TextFile {
  private endsWithBreak = true;
  private lineNumber = 0;

  constructor(readonly path: string) {}

  /** Visits each line, trimmed, except blank ones and # comments. */
  forEachLine(visit: (line: string) => void): void {
    // Only numbers are read, so a note on the encoding would be of no use.
    TextSource.open(this.path, {}, []).forEachLine((text, number) => {
      const line = text.trim();
      this.lineNumber = number;
      this.endsWithBreak = line === "";
      if (!BLANK_OR_COMMENT.test(line)) visit(line);
    });
  }

  error(cause: string): ArcgradError {
    return invalid(`${this.path}, line ${this.lineNumber}`, cause);
  }

  float(field: string): number {
    const value = parseDecimal(field);
    if (Number.isFinite(Math.fround(value))) return value;
    throw this.error(`${quote(field)} is not a finite number`);
  }

  integer(field: string): number {
    const value = parseDecimal(field);
    if ((value | 0) === value) return value;
    throw this.error(`${quote(field)} is not a whole 32-bit number`);
  }

  /** Returns the position of an id in its range, counted from 0. */
  index(field: string, what: string, { first, count, listedIn }: IdRange): number {
    const id = this.integer(field);
    if (id >= first && id < first + count) return id - first;
    const range = `${listedIn} gives ${first} to ${first + count - 1}`;
    throw this.error(`${what} ${id} is out of range: ${range}`);
  }

  /** A missing last line break is all that shows of a cut inside the last number. */
  truncationNotes(): string[] {
    return this.endsWithBreak ? [] : [`${this.path} has no last line break: it may be cut short.`];
  }
}

/** Splits at commas, semicolons and white space. An empty field between two others is kept. */
export function splitFields(line: string): string[] {
  const bare = line.includes('"') ? line.replace(/"\s*([^\s",;]*)\s*"/g, "$1") : line;
  const fields = bare.split(/\s*[,;]\s*|\s+/);
  while (fields.at(-1) === "") fields.pop();
  return fields;
}

/** A file with one whole number on each line. */
export function readIntegers(path: string, notes: string[]): Int32Array {
  const file = new TextFile(path);
  const values = new NumberList(Int32Array);
  file.forEachLine((line) => {
    const fields = splitFields(line);
    values.push(file.integer(fields.length === 1 ? fields[0] : line));
  });
  notes.push(...file.truncationNotes());
  return values.toArray();
}

/** A file with two node ids on each line, perhaps below a header. */
export function readEdges(path: string, nodeIds: IdRange, notes: string[]): EdgeList {
  const file = new TextFile(path);
  const source = new NumberList(Int32Array);
  const target = new NumberList(Int32Array);
  file.forEachLine((line) => {
    if (source.length === 0 && PAIR_HEADER.test(line)) return;
    const fields = splitFields(line);
    if (fields.length !== 2) throw file.error(`${quote(line)} is not a pair of node ids`);
    source.push(file.index(fields[0], "node", nodeIds));
    target.push(file.index(fields[1], "node", nodeIds));
  });
  notes.push(...file.truncationNotes());
  return { source: source.toArray(), target: target.toArray() };
}

export const unquote = (field: string): string => field.trim().replace(/^"(.*)"$/, "$1");

function parseDecimal(field: string): number {
  const value = parsePlain(field);
  return Number.isNaN(value) ? parsePlain(unquote(field).trim()) : value;
}
