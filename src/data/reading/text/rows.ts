import { isSpreadsheetError } from "../columns/numbers.js";
import { atLine, fileError } from "../../files/file-error.js";
import type { LoadOptions } from "../load-options.js";
import { filledWidth, splitCells } from "./cells.js";
import { detectDelimiter, isDelimiterHint, namedDelimiter } from "./delimiter.js";
import { isFullSample, type RowSource, type RowVisitor } from "./row-source.js";
import type { TextSource } from "./text-source.js";

const MOST_LINES_IN_A_CELL = 1000;
/** A # that starts a later cell shows that it can start an id too. */
const HASHTAG_CELL = /[,;|\t]\s*"?#[^\s#]/;
const CODE_FENCE = "```";
const BLANK = /^[\s,;|]*$/;

/** The rows of a delimited text, without blank ones and comments. */
export class Rows implements RowSource {
  readonly path: string;
  readonly delimiter: string;
  /** The line of the first comment that has rows above it, from the latest pass. */
  firstInnerComment: number | undefined;
  private readonly skipLines: number;
  private readonly hasHashtags: boolean;

  constructor(
    private readonly source: TextSource,
    { delimiter, skipLines = 0 }: LoadOptions,
  ) {
    this.path = source.path;
    this.skipLines = skipLines;
    const lines = this.firstLines();
    this.hasHashtags = lines.some((line) => HASHTAG_CELL.test(line));
    const content = lines.filter((line) => !this.isComment(line));
    this.delimiter = delimiter === undefined ? detectDelimiter(content) : namedDelimiter(delimiter);
  }

  forEach(visit: RowVisitor): void {
    let [unfinished, firstLine, started] = ["", 0, false];
    this.firstInnerComment = undefined;
    this.source.forEachLine((text, line) => {
      if (unfinished === "") {
        if (line <= this.skipLines || (!started && isDelimiterHint(text))) return;
        if (this.isComment(text)) {
          if (started) this.firstInnerComment ??= line;
          return;
        }
        firstLine = line;
      } else if (line - firstLine > MOST_LINES_IN_A_CELL) {
        return false;
      }
      const { cells, unclosed } = splitCells(unfinished + text, this.delimiter);
      unfinished = unclosed ? `${unfinished}${text}\n` : "";
      if (unclosed || filledWidth(cells) === 0) return;
      started = true;
      return visit(cells, firstLine);
    });
    if (unfinished === "") return;
    const place = atLine(this.source.path, firstLine);
    throw fileError(place, "a quote opens here and never closes", "Close it, or remove it");
  }

  private firstLines(): string[] {
    const lines: string[] = [];
    let [rows, characters] = [0, 0];
    this.source.forEachLine((text, line) => {
      if (line <= this.skipLines || BLANK.test(text) || /^[#%]+(?:\s|$)/.test(text)) return;
      lines.push(text);
      characters += text.length;
      if (!/^[#%]/.test(text)) rows++;
      return !isFullSample(rows, characters);
    });
    return lines;
  }

  private isComment(text: string): boolean {
    const line = text[0] === " " ? text.trimStart() : text;
    if (line[0] === "`") return line.startsWith(CODE_FENCE);
    if (line[0] === "%") return !/^%[\da-f]{2}/i.test(line);
    if (line[0] !== "#") return false;
    const isCell = /^#[,;|]/.test(line) || isSpreadsheetError(line);
    return !isCell && !(this.hasHashtags && /^#[^\s#]/.test(line));
  }
}
