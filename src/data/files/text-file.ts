import type { ArcgradError } from "../../ir/errors.js";
import type { EdgeList } from "../edges.js";
import { NumberList } from "../number-list.js";
import { readBytes } from "./disk.js";
import { invalid } from "./file-error.js";

/** Decoding piece by piece keeps a large file from ever being one string. */
const PIECE_BYTES = 1 << 16;
const LINE_BREAK = /\r\n|\n|\r(?!$)/;
// The space keeps a spreadsheet's "#N/A" from passing as a comment.
const BLANK_OR_COMMENT = /^(?:[\s,;#]*$|#+\s)/;
const PAIR_HEADER = /^"?[a-z_]\w*"?[\s,;]+"?[a-z_]/i;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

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
    const bytes = readBytes(this.path);
    const decoder = new TextDecoder(encodingOf(bytes));
    const visitRaw = (raw: string) => {
      this.lineNumber++;
      const line = raw.trim();
      if (!BLANK_OR_COMMENT.test(line)) visit(line);
    };
    this.lineNumber = 0;
    let unfinished = "";
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      const end = start + PIECE_BYTES;
      const piece = decoder.decode(bytes.subarray(start, end), { stream: end < bytes.length });
      if (!/[\r\n]/.test(piece)) {
        unfinished += piece;
        continue;
      }
      const lines = (unfinished + piece).split(LINE_BREAK);
      unfinished = lines.pop() ?? "";
      lines.forEach(visitRaw);
    }
    this.endsWithBreak = unfinished.trim() === "" || unfinished.endsWith("\r");
    visitRaw(unfinished);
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

/** Stricter than Number, which takes "" as 0 and "0x10" as 16. */
function parseDecimal(field: string): number {
  if (DECIMAL.test(field)) return Number(field);
  const bare = unquote(field).trim();
  return DECIMAL.test(bare) ? Number(bare) : NaN;
}

const quote = (text: string) => JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);

function encodingOf([first, second]: Buffer): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  return "utf-8";
}
