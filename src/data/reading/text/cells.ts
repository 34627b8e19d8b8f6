/** As a delimiter, this stands for any run of spaces and tabs. */
export const WHITE_SPACE = " ";
/** Splitting stops just above this many, before a hostile line has used up the memory. */
export const MOST_CELLS_IN_A_LINE = 2_000_000;

/** Python prints tuples, lists and dicts without quotes, whatever delimiters are in them. */
const CLOSING: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };
const LONGEST_TUPLE = 200;

export interface SplitLine {
  readonly cells: string[];
  /** A quoted cell runs on into the next line. */
  readonly unclosed: boolean;
}

/**
 * Splits as RFC 4180 does, and trims each cell. A quote inside a bare cell is a plain character.
 * With `keepsBrackets`, a cell in brackets may hold the delimiter too.
 */
export function splitCells(text: string, delimiter: string, keepsBrackets = true): SplitLine {
  const line = delimiter === WHITE_SPACE ? text.trim().replaceAll("\t", " ") : text;
  const cells: string[] = [];
  for (let start = 0; ;) {
    if (delimiter === WHITE_SPACE) while (line[start] === " ") start++;
    let end = endOfCell(line, start, delimiter);
    let cell = line.slice(start, end).trim();
    const first = cell[0];
    // ="007" is how a file stops a spreadsheet from making a number of the cell.
    if (first === '"' || (first === "=" && cell[1] === '"')) {
      const open = line.indexOf('"', start);
      const close = closingQuote(line, open);
      if (close < 0) return { cells: [...cells, line.slice(open)], unclosed: true };
      end = endOfCell(line, close, delimiter);
      const quoted = line.slice(open + 1, close).replaceAll('""', '"');
      cell = (quoted + line.slice(close + 1, end)).trim();
    } else if (first === "{" || first === "(" || first === "[") {
      if (keepsBrackets) end = endOfBrackets(line, line.indexOf(first, start), delimiter) ?? end;
      else if (first === "{" && delimiter === WHITE_SPACE) end = line.length;
      cell = line.slice(start, end).trim();
    }
    if (cells.push(cell) > MOST_CELLS_IN_A_LINE || end === line.length) {
      return { cells, unclosed: false };
    }
    start = end + delimiter.length;
  }
}

function endOfCell(line: string, start: number, delimiter: string): number {
  const end = line.indexOf(delimiter, start);
  return end < 0 ? line.length : end;
}

function closingQuote(line: string, open: number): number {
  let close = line.indexOf('"', open + 1);
  while (close >= 0 && line[close + 1] === '"') close = line.indexOf('"', close + 2);
  return close;
}

/** The end of a cell that the bracket at `open` and its partner enclose, if they do. */
function endOfBrackets(line: string, open: number, delimiter: string): number | undefined {
  // networkx writes the attributes of an edge last, as one dict of any length.
  if (line.startsWith("{'", open) && line.endsWith("}")) return line.length;
  const [opening, closing] = [line[open], CLOSING[line[open]]];
  const last = Math.min(line.length, open + LONGEST_TUPLE);
  for (let [at, depth] = [open, 0]; at < last; at++) {
    if (line[at] === opening) depth++;
    else if (line[at] === closing && --depth === 0) {
      return at + 1 === line.length || line.startsWith(delimiter, at + 1) ? at + 1 : undefined;
    }
  }
  return undefined;
}

/** The number of cells, without the empty ones at the end. */
export function filledWidth(cells: readonly string[]): number {
  let width = cells.length;
  while (width > 0 && cells[width - 1] === "") width--;
  return width;
}

/** The most frequent width. A tie goes to the one that reaches its count last. */
export function commonWidth(widths: readonly number[]): number {
  const counts = new Map<number, number>();
  let [common, most] = [0, 0];
  for (const width of widths) {
    const count = (counts.get(width) ?? 0) + 1;
    counts.set(width, count);
    if (count >= most) [common, most] = [width, count];
  }
  return common;
}
