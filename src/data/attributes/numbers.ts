// Numbers as people and spreadsheets write them.
import { fileError, quote } from "../files/file-error.js";

type Mark = "point" | "comma";

const MISSING = /^(?:|na|n\/a|nan|null|none|<na>|#n\/a|\\n|[-?.–—])$/i;
const SPREADSHEET_ERROR = /^#(?:N\/A|REF!|VALUE!|NAME\?|DIV\/0!|NUM!|NULL!)/;
const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const CURRENCY = /^([+-]?)[$€£¥]\s?|\s?[$€£¥]$/;
const FULL_WIDTH = /[\uff01-\uff5e]/g;
const ACCOUNTING_MINUS = /^\((.*)\)$|^([\d.,]+)-$/;
const GROUPED = {
  point: /^[+-]?[1-9]\d{0,2}(?:[,\s'’]\d{3})+(?:\.\d*)?$/,
  comma: /^[+-]?[1-9]\d{0,2}(?:[.\s'’]\d{3})+(?:,\d*)?$/,
};
const GROUP_MARKS = { point: /[,\s'’]/g, comma: /[.\s'’]/g };

export const isMissing = (cell: string): boolean => cell.length < 5 && MISSING.test(cell);

export const isSpreadsheetError = (cell: string): boolean => SPREADSHEET_ERROR.test(cell);

/** Stricter than Number, which takes "" as 0 and "0x10" as 16. */
export const parsePlain = (cell: string): number => (PLAIN.test(cell) ? Number(cell) : NaN);

export function isNumber(cell: string): boolean {
  if (PLAIN.test(cell)) return true;
  if (!/[\d\uff10-\uff19]/.test(cell)) return false;
  return !Number.isNaN(parseWith("point", cell)) || !Number.isNaN(parseWith("comma", cell));
}

function parseWith(mark: Mark, cell: string): number {
  const narrow = cell.replace(FULL_WIDTH, (character) => character.normalize("NFKC"));
  const signed = narrow.replace("−", "-").replace(ACCOUNTING_MINUS, "-$1$2");
  const percent = signed.endsWith("%");
  let digits = percent ? signed.slice(0, -1).trimEnd() : signed.replace(CURRENCY, "$1");
  if (GROUPED[mark].test(digits)) digits = digits.replace(GROUP_MARKS[mark], "");
  if (mark === "comma") digits = digits.includes(".") ? "" : digits.replace(",", ".");
  return parsePlain(digits) / (percent ? 100 : 1);
}

/** Reads the numbers of one table, whose other cells settle what 1,234 and 1.234 mean. */
export class NumberReader {
  private evident: Mark | "unknown" | undefined;

  constructor(
    private readonly asked?: Mark,
    private readonly delimiter = ",",
    private readonly sample: readonly (readonly string[])[] = [],
  ) {}

  /** NaN if the cell is no number. `place` is called only for a message. */
  parse(cell: string, place: () => string): number {
    const couldBeGrouped = cell[cell.length - 4] === ".";
    if (this.asked !== "comma" && !couldBeGrouped && PLAIN.test(cell)) return Number(cell);
    if (this.asked) return parseWith(this.asked, cell);

    const [point, comma] = [parseWith("point", cell), parseWith("comma", cell)];
    if (Number.isNaN(point)) return comma;
    if (Number.isNaN(comma) || point === comma) return point;
    this.evident ??= this.markInSample();
    if (this.evident !== "unknown") return this.evident === "point" ? point : comma;
    // Semicolons separate cells in just those countries that write a decimal comma.
    if (this.delimiter !== ";" && cell.includes(".")) return point;
    throw fileError(
      place(),
      `${quote(cell)} could mean ${point} or ${comma}`,
      "Name the decimal mark with --decimal point or --decimal comma",
    );
  }

  private markInSample(): Mark | "unknown" {
    const marks = new Set<Mark>();
    for (const cell of this.sample.flat()) {
      if (!/[.,]/.test(cell)) continue;
      const [point, comma] = [parseWith("point", cell), parseWith("comma", cell)];
      if (Number.isNaN(point) === Number.isNaN(comma)) continue;
      marks.add(Number.isNaN(comma) ? "point" : "comma");
    }
    return marks.size === 1 ? [...marks][0] : "unknown";
  }
}
