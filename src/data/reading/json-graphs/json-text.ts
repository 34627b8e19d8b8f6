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
/** Any escape, with the code of a character beyond ASCII. */
const ESCAPE = /\\(?:u(?!00[0-7])([\da-fA-F]{4})|.)/g;
/** A double would round an id of 16 digits or more. */
const NEEDS_QUOTES = /^(?:-?\d{16,}|-?Infinity)$/;

/** `notANumber` is the JSON that stands for Python's NaN. */
export function mended(text: string, notANumber: string): string {
  if (!MAY_NEED_MENDING.test(text)) return text;
  return text.replace(VALUE, (value) =>
    value === "NaN" ? notANumber : NEEDS_QUOTES.test(value) ? `"${value}"` : value,
  );
}

/** A text is composed (NFC) when it is read, which misses the accents that JSON spells as escapes. */
export function withComposedEscapes(text: string): string {
  if (!text.includes("\\u")) return text;
  const decoded = text.replace(ESCAPE, (escape, code?: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : escape,
  );
  return decoded.normalize("NFC");
}

/** One value of a document, not yet parsed. */
export class JsonText {
  private constructor(
    private readonly path: string,
    private readonly text: string,
    private readonly mend: (text: string) => string,
    private readonly start: number,
    private readonly end: number,
  ) {}

  /** `mend` changes each piece before it is parsed. */
  static of(path: string, text: string, mend: (text: string) => string): JsonText {
    const whole = new JsonText(
      path,
      text,
      mend,
      text.length - text.trimStart().length,
      text.trimEnd().length,
    );
    // Going through its parts finds any other fault, so a long text is spared one pass.
    if (whole.isClosed) return whole;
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
    for (let at = this.firstSeparator(); at < this.end - 1;) {
      let [key, value] = ["", this.valueAt(at + 1)];
      if (this.isObject) {
        const colon = this.skipSpace(value.end);
        if (this.text.charCodeAt(value.start) !== QUOTE)
          this.fail(value.start, "a name in double quotes should stand here");
        if (this.text.charCodeAt(colon) !== COLON) this.fail(colon, "a colon should stand here");
        [key, value] = [value.parse() as string, this.valueAt(colon + 1)];
      }
      at = this.separatorAfter(value);
      yield [key, value];
    }
  }

  /** The parsed items of a list. */
  *items(): Generator<unknown> {
    for (let at = this.firstSeparator(); at < this.end - 1;) {
      const goal = Math.min(at + BATCH_CHARACTERS, this.end - 1);
      const guess = this.guessBatch(at, goal);
      if (guess) {
        yield* guess.items;
        at = guess.end;
      }
      while (at < goal) {
        const item = this.valueAt(at + 1);
        at = this.separatorAfter(item);
        yield item.parse();
      }
    }
  }

  /** Cuts where an item seems to end. Cut inside a string or an item, the text would not parse. */
  private guessBatch(
    separator: number,
    goal: number,
  ): { items: unknown[]; end: number } | undefined {
    const { text } = this;
    const [start, last] = [this.skipSpace(separator + 1), this.end - 1];
    // In lists of like records, the next item starts as this one does.
    const opening = /^(?:\{\s*"\w*"|[[{"]|)/.exec(text.slice(start, start + 100))![0];
    const between = `,${text.slice(separator + 1, start)}${opening}`;
    const found = text.slice(goal, Math.min(goal + BATCH_CHARACTERS, last)).indexOf(between);
    const end = goal === last ? last : goal + found;
    if ((found < 0 && goal < last) || start >= end) return undefined;
    try {
      return { items: JSON.parse(this.mend(`[${text.slice(start, end)}]`)), end };
    } catch {
      // Item by item, a real fault gets its line.
      return undefined;
    }
  }

  /** The opening bracket, or the end where there are no parts. */
  private firstSeparator(): number {
    const last = this.end - 1;
    if (!this.isObject && !this.isList) return last;
    if (!this.isClosed) this.fail(last, "this bracket does not match");
    return this.skipSpace(this.start + 1) === last ? last : this.start;
  }

  private get isClosed(): boolean {
    const last = this.text.charCodeAt(this.end - 1);
    return this.isObject ? last === CLOSE_OBJECT : this.isList && last === CLOSE_LIST;
  }

  private separatorAfter(value: JsonText): number {
    const at = this.skipSpace(value.end);
    if (at >= this.end) this.fail(at, "it ends too early");
    const fits = at === this.end - 1 || this.text.charCodeAt(at) === COMMA;
    return fits ? at : this.fail(at, "a comma should stand here");
  }

  private parseText(stored: string): unknown {
    const text = this.mend(stored);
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
    return new JsonText(this.path, this.text, this.mend, start, end);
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
