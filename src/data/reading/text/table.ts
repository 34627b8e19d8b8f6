import type { Column } from "../columns/column.js";
import { NumberReader } from "../columns/numbers.js";
import { atLine, fileError, invalid, quote } from "../../files/file-error.js";
import { checkTableSize } from "../../files/limits.js";
import type { LoadOptions } from "../load-options.js";
import { openRows, type RowOptions } from "../sources/open-rows.js";
import { NumberList } from "../../core/number-list.js";
import { filledWidth } from "./cells.js";
import { countTitleRows, startsWithHeader } from "./header.js";
import { type Row, type RowSource, sampleOf } from "./row-source.js";
import { Rows } from "./rows.js";
import { TextSource } from "./text-source.js";

/** Decides about a first row that nothing in the table itself marks as a header. */
type HeaderTest = (cells: readonly string[]) => boolean;

/** A table as people and spreadsheets save it, from delimited text or any other source of rows. */
export class Table {
  readonly path: string;
  readonly hasHeader: boolean;
  /** Without a header, the columns are named 1, 2, 3, ... */
  readonly names: readonly string[];
  /** The first rows below the header. */
  readonly sample: readonly Row[];
  readonly numbers: NumberReader;
  private readonly rows: RowSource;
  /** Empty columns to the left of the table. */
  private readonly margin: number;

  static open(path: string, options: RowOptions, notes: string[], isHeader?: HeaderTest): Table {
    return new Table(openRows(path, options, notes), options, notes, isHeader);
  }

  constructor(
    source: TextSource | RowSource,
    options: LoadOptions,
    private readonly notes: string[],
    isHeader: HeaderTest = () => false,
  ) {
    this.path = source.path;
    this.rows = source instanceof TextSource ? new Rows(source, options) : source;
    const { names } = this.rows;
    const all = sampleOf(this.rows).rows;
    if (all.length === 0) throw invalid(this.path, "it has no rows");
    if (names) all.unshift({ cells: [...names], line: 0 });

    const titles = options.skipLines === undefined && !names ? countTitleRows(cellsOf(all)) : 0;
    this.margin = names ? 0 : leftMargin(all.slice(titles));
    const rows = all.slice(titles).map((row) => ({ ...row, cells: row.cells.slice(this.margin) }));
    if (titles > 0) {
      const title = quote(all[0].cells.join(" ").trim());
      const skipped = `The text above line ${rows[0].line} of ${this.path} (${title}) was skipped`;
      notes.push(`${skipped} as a title. --skip-lines sets where the table starts.`);
    }

    const first = rows[0].cells;
    const header = names ? "yes" : options.header;
    this.hasHeader = header ? header === "yes" : startsWithHeader(cellsOf(rows)) || isHeader(first);
    this.sample = this.hasHeader ? rows.slice(1) : rows;
    if (this.sample.length === 0) throw invalid(this.path, "it has a header, but no rows");
    this.names = this.hasHeader ? first.slice(0, filledWidth(first)) : positionNames(rows);
    const delimiter = this.rows instanceof Rows ? this.rows.delimiter : undefined;
    this.numbers = new NumberReader(options.decimal, delimiter, cellsOf(this.sample));
  }

  /** The file and the line, for a message. */
  placeOf(line: number): string {
    return this.rows.placeOf?.(line) ?? atLine(this.path, line);
  }

  /** Visits the rows below the header, whatever their lengths. */
  forEachRaggedRow(visit: (cells: string[], line: number) => void): void {
    const { margin, hasHeader, names } = this;
    const firstLine = this.sample[0].line;
    let repeatedHeaders = 0;
    this.rows.forEach((stored, line) => {
      if (line < firstLine) return;
      const cells = margin > 0 ? stored.slice(margin) : stored;
      const isHeader =
        hasHeader && cells[0] === names[0] && names.every((name, at) => name === cells[at]);
      if (isHeader) repeatedHeaders++;
      else visit(cells, line);
    });
    if (repeatedHeaders > 0) {
      this.notes.push(`Repeats of the header skipped in ${this.path}: ${repeatedHeaders}.`);
    }
    const comment = this.rows instanceof Rows ? this.rows.firstInnerComment : undefined;
    if (comment !== undefined) {
      const skipped = `Lines of ${this.path} that start with # or % were skipped as comments`;
      this.notes.push(`${skipped}, from line ${comment} on. Quote an id that starts so.`);
    }
  }

  /** Every row has a cell for each name. */
  forEachRow(visit: (cells: string[], line: number) => void): void {
    const width = this.names.length;
    let firstShort: number | undefined;
    this.forEachRaggedRow((cells, line) => {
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
    this.notes.push(`${short}. Their last cells count as empty.`);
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
