import type { Column } from "../columns/column.js";
import { isNumber, NumberReader } from "../columns/numbers.js";
import { atLine, fileError, invalid, quote } from "../../files/file-error.js";
import { checkTableSize } from "../../files/limits.js";
import { guessesAsRelease1, type LoadOptions } from "../load-options.js";
import { openRows, type RowOptions } from "../sources/open-rows.js";
import { NumberList } from "../../core/number-list.js";
import { filledWidth, splitCells } from "./cells.js";
import { namesInComment, recursBelow, startsWithMarkedWord } from "./comments.js";
import {
  countTitleRows,
  isAskedFor,
  lacksNameOfRows,
  looksLikeNames,
  startsWithHeader,
} from "./header.js";
import { type Row, type RowSource, type RowVisitor, sampleOf } from "./row-source.js";
import { Rows } from "./rows.js";
import { TextSource } from "./text-source.js";

/** Decides about a first row that nothing in the table itself marks as a header. */
type HeaderTest = (cells: readonly string[]) => boolean;

interface Header {
  readonly names: readonly string[];
  /** The format, a comment, the first row, or a first row that only looks unlike the others. */
  readonly origin: "format" | "comment" | "row" | "guess";
}

/** A table as people and spreadsheets save it, from delimited text or any other source of rows. */
export class Table {
  readonly path: string;
  /** All the rows, with any title and header. */
  readonly source: RowSource;
  /** The first rows of `source`. */
  readonly head: readonly Row[];
  /** The comments above the first row. */
  readonly preamble: readonly string[];
  readonly headerOrigin: Header["origin"] | undefined;
  /** Without a header, the columns are named 1, 2, 3, ... */
  readonly names: readonly string[];
  /** The first rows below the header. */
  readonly sample: readonly Row[];
  readonly sampleIsWhole: boolean;
  readonly numbers: NumberReader;
  /** Empty columns to the left of the table. */
  private readonly margin: number;

  static open(path: string, options: RowOptions, notes: string[], isHeader?: HeaderTest): Table {
    return new Table(openRows(path, options, notes), options, notes, isHeader);
  }

  constructor(
    source: TextSource | RowSource,
    private readonly options: LoadOptions,
    private readonly notes: string[],
    isHeader: HeaderTest = () => false,
  ) {
    this.path = source.path;
    this.source = source instanceof TextSource ? new Rows(source, options) : source;
    ({ rows: this.head, isWhole: this.sampleIsWhole } = sampleOf(this.source));
    if (this.head.length === 0) throw invalid(this.path, "it has no rows");
    this.preamble = this.source instanceof Rows ? this.source.preamble : [];

    const titles = this.countTitles();
    this.margin = this.source.names ? 0 : leftMargin(this.head.slice(titles));
    const rows = this.head
      .slice(titles)
      .map(({ cells, line }) => ({ cells: cells.slice(this.margin), line }));
    if (titles > 0) {
      const title = quote(this.head[0].cells.join(" ").trim());
      const skipped = `The text above line ${rows[0].line} of ${this.path} (${title}) was skipped`;
      this.note(`${skipped} as a title. --skip-lines sets where the table starts.`);
    }

    const header = this.findHeader(cellsOf(rows), titles === 0, isHeader);
    this.headerOrigin = header?.origin;
    this.sample = header?.origin === "row" || header?.origin === "guess" ? rows.slice(1) : rows;
    if (this.sample.length === 0) throw invalid(this.path, "it has a header, but no rows");
    this.names = header?.names.slice(0, filledWidth(header.names)) ?? positionNames(rows);
    if (!header) this.noteMarkedRow();
    this.numbers = new NumberReader(options.decimal, this.source.delimiter, cellsOf(this.sample));
  }

  get hasHeader(): boolean {
    return this.headerOrigin !== undefined;
  }

  /** The file and the line, for a message. */
  placeOf(line: number): string {
    return this.source.placeOf?.(line) ?? atLine(this.path, line);
  }

  /** The table of some of the rows, under the same header. */
  where(keep: (cells: readonly string[], line: number) => boolean): Table {
    const part: RowSource = {
      path: this.path,
      names: this.hasHeader ? this.names : undefined,
      delimiter: this.source.delimiter,
      placeOf: (line) => this.placeOf(line),
      forEach: (visit) => this.scan((cells, line) => !keep(cells, line) || visit(cells, line)),
    };
    return new Table(part, { ...this.options, header: "no", skipLines: 0 }, this.notes);
  }

  /** Visits the rows below the header, whatever their lengths. */
  forEachRaggedRow(visit: (cells: string[], line: number) => void): void {
    this.scan((cells, line) => void visit(cells, line));
  }

  /** Every row has a cell for each name. */
  forEachRow(visit: (cells: string[], line: number) => void): void {
    const width = this.names.length;
    let firstShort: number | undefined;
    this.scan((cells, line) => {
      if (cells.length > width && filledWidth(cells) > width) {
        throw fileError(
          this.placeOf(line),
          `it has ${filledWidth(cells)} cells, but the table has ${width} columns`,
          "Quote cells that contain the delimiter, or set --delimiter or --skip-lines",
        );
      }
      if (cells.length < width) firstShort ??= line;
      while (cells.length < width) cells.push("");
      visit(cells, line);
    });
    if (firstShort === undefined) return;
    const short = `Some rows of ${this.path} are short, first on line ${firstShort}`;
    this.note(`${short}. Their last cells count as empty.`);
  }

  columns(): Column[] {
    const { path, names, numbers } = this;
    const contents = names.map((): string[] => []);
    const lineList = new NumberList(Int32Array);
    this.forEachRow((cells, line) => {
      lineList.push(line);
      checkTableSize(path, lineList.length, names.length);
      for (let column = 0; column < names.length; column++) contents[column].push(cells[column]);
    });
    const lines = lineList.toArray();
    const placeOf = (row: number) => this.placeOf(lines[row]);
    return names.map((name, column) => ({ name, cells: contents[column], numbers, placeOf }));
  }

  /** As `forEachRaggedRow`, but `false` stops. */
  scan(visit: RowVisitor): void {
    const { margin, names, source } = this;
    // Below pandas' header 0,1 the same row is an edge.
    const areWords = guessesAsRelease1(this.options) || !names.every(isNumber);
    const mayRepeat = this.hasHeader && !source.names && areWords;
    const firstLine = this.sample[0].line;
    let [repeatedHeaders, goesOn] = [0, true];
    source.forEach((stored, line) => {
      if (line < firstLine) return;
      const cells = margin > 0 ? stored.slice(margin) : stored;
      const isHeader =
        mayRepeat && cells[0] === names[0] && names.every((name, at) => name === cells[at]);
      if (isHeader) repeatedHeaders++;
      else goesOn = visit(cells, line) !== false;
      return goesOn;
    });
    if (!goesOn) return;
    if (repeatedHeaders > 0) {
      this.note(`Repeats of the header skipped in ${this.path}: ${repeatedHeaders}.`);
    }
    if (source instanceof Rows && source.firstInnerComment !== undefined) {
      const skipped = `Lines of ${this.path} that start with # or % were skipped as comments`;
      this.note(
        `${skipped}, from line ${source.firstInnerComment} on. Quote an id that starts so.`,
      );
    }
  }

  /** A table may be read several times. */
  private note(note: string): void {
    if (!this.notes.includes(note)) this.notes.push(note);
  }

  /** Later comments get a note of their own, and those above the rows only if they look like one. */
  private noteMarkedRow(): void {
    const last = this.preamble.at(-1);
    if (last === undefined || !startsWithMarkedWord(last)) return;
    if (splitCells(last, this.source.delimiter!).cells.length !== this.names.length) return;
    const skipped = `The line ${quote(last)} of ${this.path} was skipped as a comment`;
    this.note(`${skipped}. Quote an id that starts so, or remove the mark from a header.`);
  }

  private countTitles(): number {
    const rows = cellsOf(this.head);
    if (this.source.names || this.options.skipLines !== undefined) return 0;
    return this.hasUnnamedRowNames(rows) ? 0 : countTitleRows(rows);
  }

  private hasUnnamedRowNames(rows: string[][]): boolean {
    const { source, options } = this;
    if (!(source instanceof Rows) || options.header === "no") return false;
    return !guessesAsRelease1(options) && lacksNameOfRows(rows, source.startsWithQuote);
  }

  private findHeader(rows: string[][], isAtTop: boolean, isHeader: HeaderTest): Header | undefined {
    const { source, options, preamble } = this;
    if (source.names) return { names: source.names, origin: "format" };
    if (options.header === "no") return undefined;
    const firstRow: Header = { names: rows[0], origin: "row" };
    if (this.hasUnnamedRowNames(rows)) return { names: ["", ...rows[0]], origin: "row" };
    const isEvident = startsWithHeader(rows);
    const isTold = () => options.header === "yes" || isHeader(rows[0]);
    if (guessesAsRelease1(options)) return isEvident || isTold() ? firstRow : undefined;
    if (isAskedFor(rows[0], options)) return firstRow;

    const isLikely = looksLikeNames(rows);
    const comment =
      isAtTop && !isLikely && (!isEvident || recursBelow(rows))
        ? preamble.findLast((line) => /\p{L}/u.test(line))
        : undefined;
    const names = comment && namesInComment(comment, source.delimiter!, rows, options);
    if (names) {
      this.note(`The comment above the rows of ${this.path} was taken as their header.`);
      return { names, origin: "comment" };
    }
    if (isEvident || isTold()) return firstRow;
    return isLikely ? { ...firstRow, origin: "guess" } : undefined;
  }
}

const cellsOf = (rows: readonly Row[]) => rows.map((row) => row.cells);

function leftMargin(rows: readonly Row[]): number {
  const indents = rows.map(({ cells }) => cells.findIndex((cell) => cell !== ""));
  return indents.reduce((least, indent) => Math.min(least, indent));
}

function positionNames(rows: readonly Row[]): string[] {
  const width = rows.reduce((most, { cells }) => Math.max(most, filledWidth(cells)), 0);
  return Array.from({ length: width }, (_, column) => String(column + 1));
}
