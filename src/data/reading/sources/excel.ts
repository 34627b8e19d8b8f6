// One sheet of a workbook, row by row. The libraries lay out the whole rectangle of a sheet, so
// that one stray cell in its far corner fills the memory.
import { damaged, fileError, quote, quoteAll } from "../../files/file-error.js";
import { checkDeclaredCells } from "../../files/limits.js";
import type { XmlAttributes, XmlVisitor } from "../../files/xml.js";
import type { LoadOptions } from "../load-options.js";
import type { RowSource, RowVisitor } from "../text/row-source.js";
import { cellOf } from "./typed-rows.js";
import { CellText, Workbook } from "./workbook.js";

const MOST_COLUMNS = 16_384;
/** Excel keeps 15 digits, so a longer id has lost its last ones. */
const FIRST_ROUNDED = 1e15;
const NODE_SHEET = /node|vert(?:ex|ices)|element/i;
const SHEET_NAMES = {
  edges: [/edge|link|relation|connection|\bties\b/i],
  nodes: [NODE_SHEET],
  features: [/feat|attr/i, NODE_SHEET],
  labels: [/label|class/i, NODE_SHEET],
};

export type SheetRole = keyof typeof SHEET_NAMES;

/** The one sheet whose name says that it holds such rows. */
function findSheet(names: readonly string[], role: SheetRole): string | undefined {
  const found = SHEET_NAMES[role].map((pattern) => names.filter((name) => pattern.test(name)));
  return found.find((matches) => matches.length === 1)?.[0];
}

/** Whether a workbook has a sheet of nodes beside that of the edges. */
export function hasNodeSheet(path: string, { sheet }: LoadOptions): boolean {
  const names = new Workbook(path).filledSheets();
  const nodes = findSheet(names, "nodes");
  return names.length > 1 && nodes !== undefined && nodes !== (sheet ?? findSheet(names, "edges"));
}

function chooseSheet(book: Workbook, role: SheetRole, { sheet }: LoadOptions, notes: string[]) {
  const names = book.filledSheets();
  const asked = book.sheets.has(sheet ?? "") ? sheet : undefined;
  const only = names.length === 1 ? names[0] : undefined;
  // --sheet is about the data, so in a file of nodes it only settles a doubt.
  const isBinding = role === "edges" && sheet !== undefined;
  const chosen = isBinding ? asked : (only ?? findSheet(names, role) ?? asked);
  if (chosen === undefined) {
    const doubt = names.length > 0 ? `it is unclear which sheet holds the ${role}` : "it is empty";
    const cause = isBinding ? `it has no sheet ${quote(sheet)}` : doubt;
    throw fileError(
      book.path,
      cause,
      `Name one with --sheet. It has ${quoteAll([...book.sheets.keys()])}`,
    );
  }
  if (names.length > 1) {
    notes.push(
      `Of the sheets of ${book.path} (${quoteAll(names)}), ${quote(chosen)} gave the ${role}.`,
    );
  }
  return chosen;
}

export function openExcel(
  path: string,
  role: SheetRole,
  options: LoadOptions,
  notes: string[],
): RowSource {
  const book = new Workbook(path);
  const name = chooseSheet(book, role, options, notes);
  const sheet: Sheet = {
    book,
    strings: book.sharedStrings(),
    isDate: book.dateStyles(),
    skipped: options.skipLines ?? 0,
    placeOf: (row) => `${path}, sheet ${quote(name)}, row ${row}`,
  };
  const bytes = book.unpack(book.sheets.get(name)!);
  const forEach = (visit: RowVisitor) => book.visit(bytes, new SheetReader(sheet, visit));
  return { path, placeOf: sheet.placeOf, forEach };
}

interface Sheet {
  readonly book: Workbook;
  readonly strings: readonly string[];
  readonly isDate: readonly boolean[];
  readonly skipped: number;
  placeOf(row: number): string;
}

class SheetReader implements XmlVisitor {
  private readonly content: CellText;
  private cells: string[] = [];
  private cell: XmlAttributes = {};
  private isFormula = false;
  private isStopped = false;
  private row = 0;
  private column = -1;
  private widest = 0;
  private total = 0;

  constructor(
    private readonly sheet: Sheet,
    private readonly visit: RowVisitor,
  ) {
    this.content = new CellText(sheet.book.path);
  }

  isDone(): boolean {
    return this.isStopped;
  }

  open(name: string, attributes: XmlAttributes): void {
    this.content.open(name);
    if (name === "f") this.isFormula = true;
    if (name === "row") {
      this.row = Math.max(Number(attributes.r) || 0, this.row + 1);
      [this.cells, this.column] = [[], -1];
    }
    if (name !== "c") return;
    [this.cell, this.isFormula] = [attributes, false];
    this.column = attributes.r ? columnOf(attributes.r) : this.column + 1;
    if (!(this.column >= 0 && this.column < MOST_COLUMNS)) {
      throw damaged(this.sheet.placeOf(this.row), "a cell lies outside the sheet");
    }
  }

  text(text: string): void {
    this.content.add(text);
  }

  close(name: string): void {
    const { cells, sheet } = this;
    this.content.close(name);
    if (this.isStopped) return void this.content.take();
    if (name === "c") {
      const value = this.valueOf(this.content.take());
      if (value === "") return;
      while (cells.length < this.column) cells.push("");
      cells[this.column] = value;
    }
    if (name !== "row" || cells.length === 0) return;
    if (this.row <= sheet.skipped) return;
    // A sheet does not store the empty cells at the end of a row.
    this.widest = Math.max(this.widest, cells.length);
    checkDeclaredCells(sheet.book.path, (this.total += this.widest), sheet.book.fileBytes);
    while (cells.length < this.widest) cells.push("");
    this.isStopped = this.visit(cells, this.row) === false;
  }

  private valueOf(text: string): string {
    const { t: type = "n", s: style, r: address } = this.cell;
    const { strings, isDate, book, placeOf } = this.sheet;
    if (text === "" && this.isFormula && type === "n") {
      const cause = `the formula in ${address ?? "it"} has never been calculated`;
      throw fileError(placeOf(this.row), cause, "Open the workbook in a spreadsheet, and save it");
    }
    if (text === "") return "";
    if (type === "b") return String(text === "1");
    if (type === "s") {
      if (Number(text) in strings) return strings[Number(text)];
      throw damaged(placeOf(this.row), "a cell refers to a text that the workbook lacks");
    }
    const number = type === "n" ? Number(text) : NaN;
    if (Number.isNaN(number) || Math.abs(number) >= FIRST_ROUNDED) return text;
    return cellOf(isDate[Number(style)] ? book.dateOf(number) : number);
  }
}

/** From 0, for an address such as AB12. */
function columnOf(address: string): number {
  let column = 0;
  for (let at = 0; address[at] >= "A" && address[at] <= "Z"; at++) {
    column = 26 * column + address.charCodeAt(at) - 64;
  }
  return column - 1;
}
