import { isSpreadsheetError } from "../columns/numbers.js";
import { atLine, fileError } from "../../files/file-error.js";
import { guessesAsRelease1, type LoadOptions } from "../load-options.js";
import { filledWidth, MOST_CELLS_IN_A_LINE, splitCells } from "./cells.js";
import { marksOfIds, startsWithMarkedWord } from "./comments.js";
import {
  detectDelimiter,
  firstLikelyDelimiter,
  isDelimiterHint,
  namedDelimiter,
} from "./delimiter.js";
import { isFullSample, type RowSource, type RowVisitor } from "./row-source.js";
import type { TextSource } from "./text-source.js";

const MOST_LINES_IN_A_CELL = 1000;
const MOST_KEPT_COMMENTS = 1000;
/** A # that starts a later cell shows that it can start an id too. */
const HASHTAG_CELL = /[,;|\t]\s*"?#[^\s#]/;
const CODE_FENCE = "```";
const BLANK = /^[\s,;|]*$/;

/** The rows of a delimited text, without blank ones and comments. */
export class Rows implements RowSource {
  readonly path: string;
  readonly isCut: boolean;
  readonly delimiter: string;
  readonly startsWithQuote: boolean;
  /** The comments above the first row, from the latest pass. */
  preamble: string[] = [];
  /** The line of the first comment that has rows above it, from the latest pass. */
  firstInnerComment: number | undefined;
  private readonly skipLines: number;
  private readonly keepsBrackets: boolean;
  /** Those of # and % that start ids in this file. */
  private readonly idMarks: string[];

  constructor(
    private readonly source: TextSource,
    options: LoadOptions,
  ) {
    const { delimiter, skipLines = 0 } = options;
    const isRelease1 = guessesAsRelease1(options);
    ({ path: this.path, isCut: this.isCut } = source);
    this.skipLines = skipLines;
    this.keepsBrackets = !isRelease1;
    const lines = this.firstLines();
    this.idMarks = lines.some((line) => HASHTAG_CELL.test(line)) ? ["#"] : [];
    const content = lines.filter((line) => !this.isComment(line));
    this.startsWithQuote = content[0]?.[0] === '"';
    if (delimiter !== undefined) this.delimiter = namedDelimiter(delimiter);
    else if (isRelease1) this.delimiter = firstLikelyDelimiter(content, false);
    else this.delimiter = detectDelimiter(content.length > 0 ? content : lines);

    const marked = lines.filter((line) => this.isComment(line) && startsWithMarkedWord(line));
    if (isRelease1 || marked.length === 0) return;
    const split = (line: string) => splitCells(line, this.delimiter).cells;
    this.idMarks.push(...marksOfIds(marked.map(split), content.map(split)));
  }

  forEach(visit: RowVisitor): void {
    let [unfinished, firstLine, started] = ["", 0, false];
    this.preamble = [];
    this.firstInnerComment = undefined;
    this.source.forEachLine((text, line) => {
      if (unfinished === "") {
        if (line <= this.skipLines || (!started && isDelimiterHint(text))) return;
        if (this.isComment(text)) {
          if (started) this.firstInnerComment ??= line;
          else this.preamble[Math.min(this.preamble.length, MOST_KEPT_COMMENTS)] = text;
          return;
        }
        firstLine = line;
      } else if (line - firstLine > MOST_LINES_IN_A_CELL) {
        return false;
      }
      const { cells, unclosed } = splitCells(unfinished + text, this.delimiter, this.keepsBrackets);
      if (cells.length > MOST_CELLS_IN_A_LINE) {
        const cause = `it has over the limit of ${MOST_CELLS_IN_A_LINE} cells`;
        throw fileError(atLine(this.path, line), cause, "Write one edge on each line");
      }
      unfinished = unclosed ? `${unfinished}${text}\n` : "";
      if (unclosed || filledWidth(cells) === 0) return;
      started = true;
      return visit(cells, firstLine);
    });
    if (unfinished === "") return;
    const place = atLine(this.path, firstLine);
    throw fileError(place, "a quote opens here and never closes", "Close it, or remove it");
  }

  private firstLines(): string[] {
    const lines: string[] = [];
    let [rows, characters] = [0, 0];
    this.source.forEachLine((text, line) => {
      if (line <= this.skipLines || BLANK.test(text) || /^[#%]+(?:\s|$)/.test(text)) return;
      if (!/^[#%]/.test(text)) rows++;
      // Lines with a mark may be comments without end, or may be all the rows.
      else if (lines.length - rows > MOST_KEPT_COMMENTS) return;
      lines.push(text);
      characters += text.length;
      return !isFullSample(rows, characters);
    });
    return lines;
  }

  private isComment(text: string): boolean {
    const line = text[0] === " " ? text.trimStart() : text;
    const mark = line[0];
    if (mark === "`") return line.startsWith(CODE_FENCE);
    if (mark !== "#" && mark !== "%") return false;
    if (this.idMarks.includes(mark) && startsWithMarkedWord(line)) return false;
    if (mark === "%") return !/^%[\da-f]{2}/i.test(line);
    return !/^#[,;|]/.test(line) && !isSpreadsheetError(line);
  }
}
