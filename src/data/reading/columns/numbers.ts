// Numbers as people and spreadsheets write them.
import { fileError, quote } from "../../files/file-error.js";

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

const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;

/** Digits with at most one point, or else NaN. Up to 15 of them, one division rounds as Number does. */
function parseShort(cell: string): number {
  if (cell.length === 0 || cell.length > 15) return NaN;
  let [digits, divisor] = [0, 0];
  for (let at = 0; at < cell.length; at++) {
    const code = cell.charCodeAt(at);
    if (isDigit(code)) {
      digits = 10 * digits + (code - 0x30);
      divisor *= 10;
    } else if (code === 0x2e && divisor === 0 && at > 0) divisor = 1;
    else return NaN;
  }
  return digits / (divisor || 1);
}

export const isMissing = (cell: string): boolean =>
  cell === "" || (cell.length < 5 && !isDigit(cell.charCodeAt(0)) && MISSING.test(cell));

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
    const couldBeGrouped = cell.length > 3 && cell[cell.length - 4] === ".";
    const mark = this.asked ?? (couldBeGrouped ? this.markOfGroups() : "point");
    const plain = mark === "point" ? parseShort(cell) || parsePlain(cell) : NaN;
    if (!Number.isNaN(plain)) return plain;
    if (this.asked) return parseWith(this.asked, cell);

    const [point, comma] = [parseWith("point", cell), parseWith("comma", cell)];
    if (Number.isNaN(point)) return comma;
    if (Number.isNaN(comma) || point === comma) return point;
    const settled = cell.includes(".")
      ? this.markOfGroups()
      : (this.evident ??= this.markInSample());
    if (settled !== "unknown") return settled === "point" ? point : comma;
    throw fileError(
      place(),
      `${quote(cell)} could mean ${point} or ${comma}`,
      "Name the decimal mark with --decimal point or --decimal comma",
    );
  }

  /** The mark by which 1.234 is read, if anything settles it. */
  private markOfGroups(): Mark | "unknown" {
    this.evident ??= this.markInSample();
    // Semicolons separate cells in just those countries that write a decimal comma.
    return this.evident === "unknown" && this.delimiter !== ";" ? "point" : this.evident;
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
