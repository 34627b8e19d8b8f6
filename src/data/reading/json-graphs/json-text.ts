// JSON that is parsed a few records at a time. Parsed whole, a text can take thirty times its size.
import { atLine, damaged, invalid } from "../../files/file-error.js";
import { DEEPEST_NESTING, LONGEST_RECORD } from "../../files/limits.js";
import { lineOfOffset } from "../text/text-source.js";

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] =
  Array.from('"\\,:[]{}', (mark) => mark.charCodeAt(0));
const SPACE = 0x20;
const BATCH_CHARACTERS = 1 << 16;
const MAY_NEED_MENDING = /(?<![.\d])\d{16}|NaN|Infinity/;
/** A string, a number, or one of Python's words for numbers that JSON lacks. */
const VALUE = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|NaN|-?Infinity/g;
/** A double would round an id of 16 digits or more. */
const NEEDS_QUOTES = /^(?:-?\d{16,}|NaN|-?Infinity)$/;

const mended = (text: string) =>
  MAY_NEED_MENDING.test(text)
    ? text.replace(VALUE, (value) => (NEEDS_QUOTES.test(value) ? `"${value}"` : value))
    : text;

/** One value of a document, not yet parsed. */
export class JsonText {
  private constructor(
    private readonly path: string,
    private readonly text: string,
    private readonly start: number,
    private readonly end: number,
  ) {}

  static of(path: string, text: string): JsonText {
    const whole = new JsonText(path, text, 0, text.length);
    const value = whole.valueAt(0);
    const rest = whole.skipSpace(value.end);
    return rest < text.length ? whole.fail(rest, "more follows the end of the document") : value;
  }

  get isList(): boolean {
    return this.text.charCodeAt(this.start) === OPEN_LIST;
  }

  get isObject(): boolean {
    return this.text.charCodeAt(this.start) === OPEN_OBJECT;
  }

  parse(): unknown {
    this.checkLength();
    return this.parseText(this.text.slice(this.start, this.end));
  }

  /** Throws if a value that nothing reads is not JSON, unless it is too long to parse. */
  check(): void {
    if (this.end - this.start <= LONGEST_RECORD) this.parse();
  }

  /** The entries of an object, or the items of a list with "" as their keys. */
  *parts(): Generator<[string, JsonText]> {
    const { text, isObject } = this;
    const last = this.end - 1;
    if (!isObject && !this.isList) return;
    if (text.charCodeAt(last) !== (isObject ? CLOSE_OBJECT : CLOSE_LIST)) {
      this.fail(last, "this bracket does not match");
    }
    if (this.skipSpace(this.start + 1) === last) return;
    for (let at = this.start; at < last;) {
      let [key, value]: [unknown, JsonText] = ["", this.valueAt(at + 1)];
      if (isObject) {
        const colon = this.skipSpace(value.end);
        key = text.charCodeAt(value.start) === QUOTE && value.parse();
        if (key === false) this.fail(value.start, "a name in double quotes should stand here");
        if (text.charCodeAt(colon) !== COLON) this.fail(colon, "a colon should stand here");
        value = this.valueAt(colon + 1);
      }
      at = this.skipSpace(value.end);
      if (at < last && text.charCodeAt(at) !== COMMA) this.fail(at, "a comma should stand here");
      yield [key as string, value];
    }
  }

  /** The parsed items of a list. */
  *items(): Generator<unknown> {
    let batch: JsonText[] = [];
    for (const [, item] of this.parts()) {
      item.checkLength();
      batch.push(item);
      if (item.end - batch[0].start < BATCH_CHARACTERS) continue;
      yield* this.parseBatch(batch);
      batch = [];
    }
    if (batch.length > 0) yield* this.parseBatch(batch);
  }

  private parseBatch(batch: readonly JsonText[]): unknown[] {
    try {
      return JSON.parse(mended(`[${this.text.slice(batch[0].start, batch.at(-1)!.end)}]`));
    } catch {
      // One by one, the error has the right line.
      return batch.map((item) => item.parse());
    }
  }

  private parseText(stored: string): unknown {
    const text = mended(stored);
    try {
      return JSON.parse(text);
    } catch (error) {
      const { message } = error as SyntaxError;
      const lines = lineOfOffset(text, Number(/at position (\d+)/.exec(message)?.[1] ?? 0)) - 1;
      const cause = message.replace(/ (?:in JSON )?at position.*/, "").replace(/\s+/g, " ");
      return this.fail(this.start, cause, lines);
    }
  }

  private checkLength(): void {
    if (this.end - this.start <= LONGEST_RECORD) return;
    throw invalid(this.placeOf(this.start), "the record here is over the limit of 8 MiB");
  }

  private valueAt(from: number): JsonText {
    const start = this.skipSpace(from);
    const end = this.endOfValue(start);
    if (end === start) this.fail(start, "a value should stand here");
    return new JsonText(this.path, this.text, start, end);
  }

  /** Follows only quotes and brackets, and leaves the rest to the parser. */
  private endOfValue(start: number): number {
    const { text } = this;
    let depth = 0;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) {
        for (at++; at < text.length && text.charCodeAt(at) !== QUOTE; at++) {
          if (text.charCodeAt(at) === BACKSLASH) at++;
        }
        if (depth === 0 && at < text.length) return at + 1;
      } else if (code === OPEN_LIST || code === OPEN_OBJECT) {
        if (++depth <= DEEPEST_NESTING) continue;
        throw invalid(this.placeOf(at), `it nests deeper than the limit of ${DEEPEST_NESTING}`);
      } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) {
        if (depth <= 1) return at + depth;
        depth--;
      } else if (depth === 0 && (code === COMMA || code === COLON || code <= SPACE)) return at;
    }
    return this.fail(text.length, "it ends too early");
  }

  private skipSpace(from: number): number {
    let at = from;
    while (at < this.text.length && this.text.charCodeAt(at) <= SPACE) at++;
    return at;
  }

  private placeOf(offset: number, linesBelow = 0): string {
    return atLine(this.path, lineOfOffset(this.text, offset) + linesBelow);
  }

  private fail(offset: number, cause: string, linesBelow = 0): never {
    throw damaged(this.placeOf(offset, linesBelow), `it is not valid JSON (${cause})`);
  }
}
