// The parts of an .xlsx file (ECMA-376) that say which sheets it has and what their cells mean.
import { posix } from "node:path";
import { damaged } from "../../files/file-error.js";
import { readUnpacked } from "../../files/gzip.js";
import { checkCount } from "../../files/limits.js";
import { visitXml, type XmlVisitor } from "../../files/xml.js";
import { readZip } from "../../files/zip.js";
import { tidyCell } from "./typed-rows.js";

const PIECE_BYTES = 1 << 16;
/** Thirty times what Excel allows. */
const LONGEST_CELL = 2 ** 20;
const HAS_VALUE = /<(?:\w+:)?(?:v|is)>/;
const DAY_MS = 86_400_000;
const isBuiltInDate = (format: number) =>
  (format >= 14 && format <= 22) ||
  (format >= 27 && format <= 36) ||
  (format >= 45 && format <= 47);

/** Gathers the text of `t` and `v` elements, without the phonetic guides of Japanese. */
export class CellText {
  private text = "";
  private isInside = false;
  private isPhonetic = false;

  constructor(private readonly path: string) {}

  open(name: string): void {
    if (name === "rPh") this.isPhonetic = true;
    this.isInside = (name === "t" || name === "v") && !this.isPhonetic;
  }

  close(name: string): void {
    if (name === "rPh") this.isPhonetic = false;
    this.isInside = false;
  }

  add(text: string): void {
    if (this.isInside) this.text += text;
    if (this.text.length > LONGEST_CELL)
      throw damaged(this.path, "a cell is longer than Excel allows");
  }

  take(): string {
    const text = this.text.replace(/_x([\dA-F]{4})_/g, (_, code) =>
      String.fromCharCode(parseInt(code, 16)),
    );
    this.text = "";
    return tidyCell(text);
  }
}

export class Workbook {
  readonly fileBytes: number;
  /** The member that holds each visible sheet. */
  readonly sheets = new Map<string, string>();
  private readonly members: Map<string, () => Buffer>;
  private dayZero = Date.UTC(1899, 11, 30);

  constructor(readonly path: string) {
    const bytes = readUnpacked(path);
    this.fileBytes = bytes.length;
    this.members = readZip(path, bytes);
    const targets = new Map<string | undefined, string>();
    this.visit(this.unpack("xl/_rels/workbook.xml.rels"), {
      open(_, { Id, Target = "" }) {
        targets.set(Id, posix.resolve("/xl", Target).slice(1));
      },
    });
    this.visit(this.unpack("xl/workbook.xml"), {
      open: (element, { name, state = "visible", date1904, ...others }) => {
        if (date1904 === "1" || date1904 === "true") this.dayZero = Date.UTC(1904, 0, 1);
        const member = targets.get(Object.entries(others).find(([key]) => /:id$/.test(key))?.[1]);
        if (element === "sheet" && name && member && state === "visible") {
          this.sheets.set(name, member);
        }
      },
    });
  }

  /** A workbook often comes with spare sheets. Real ones have a value near their start. */
  filledSheets(): string[] {
    const names = [...this.sheets.keys()];
    if (names.length === 1) return names;
    const hasValue = (member: string) =>
      HAS_VALUE.test(this.unpack(member).toString("latin1", 0, 16 * PIECE_BYTES));
    const filled = new Set([...new Set(this.sheets.values())].filter(hasValue));
    return names.filter((name) => filled.has(this.sheets.get(name)!));
  }

  unpack(member: string): Buffer {
    const unpack = this.members.get(member);
    if (unpack) return unpack();
    throw damaged(this.path, `it is an Excel workbook without ${member}`);
  }

  visit(bytes: Buffer, visitor: XmlVisitor): void {
    visitXml(piecesOf(bytes), () => this.path, visitor);
  }

  /** Cells refer to these by position. */
  sharedStrings(): string[] {
    const [strings, text] = [new Array<string>(), new CellText(this.path)];
    this.visitOptional("xl/sharedStrings.xml", {
      open: (name) => text.open(name),
      text: (piece) => text.add(piece),
      close: (name) => {
        text.close(name);
        if (name === "si") checkCount(this.path, strings.push(text.take()), "distinct texts");
      },
    });
    return strings;
  }

  /** A date is a number of days, which only the style of its cell sets apart. */
  dateStyles(): boolean[] {
    const [styles, ownDates] = [new Array<boolean>(), new Set<number>()];
    let isOfCells = false;
    this.visitOptional("xl/styles.xml", {
      open(name, { numFmtId, formatCode = "" }) {
        const format = Number(numFmtId);
        const codes = formatCode.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, "");
        if (name === "numFmt" && /[dmyhs]/i.test(codes)) ownDates.add(format);
        if (name === "cellXfs") isOfCells = true;
        if (name === "xf" && isOfCells) styles.push(isBuiltInDate(format) || ownDates.has(format));
      },
      close: (name) => void (isOfCells &&= name !== "cellXfs"),
    });
    return styles;
  }

  dateOf(days: number): Date {
    return new Date(this.dayZero + Math.round(days * DAY_MS));
  }

  private visitOptional(member: string, visitor: XmlVisitor): void {
    if (this.members.has(member)) this.visit(this.unpack(member), visitor);
  }
}

function* piecesOf(bytes: Buffer): Generator<string> {
  const decoder = new TextDecoder();
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    yield decoder.decode(bytes.subarray(start, start + PIECE_BYTES), { stream: true });
  }
}
