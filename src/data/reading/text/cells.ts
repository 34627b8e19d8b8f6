/** As a delimiter, this stands for any run of spaces and tabs. */
export const WHITE_SPACE = " ";

export interface SplitLine {
  readonly cells: string[];
  /** A quoted cell runs on into the next line. */
  readonly unclosed: boolean;
}

/** Splits as RFC 4180 does, and trims each cell. A quote inside a bare cell is a plain character. */
export function splitCells(text: string, delimiter: string): SplitLine {
  const line = delimiter === WHITE_SPACE ? text.trim().replaceAll("\t", " ") : text;
  const cells: string[] = [];
  for (let start = 0; ;) {
    if (delimiter === WHITE_SPACE) {
      while (line[start] === " ") start++;
      // networkx writes the attributes of an edge as one Python dict.
      if (line[start] === "{") return { cells: [...cells, line.slice(start)], unclosed: false };
    }
    let end = endOfCell(line, start, delimiter);
    let cell = line.slice(start, end).trim();
    // ="007" is how a file stops a spreadsheet from making a number of the cell.
    if (cell[0] === '"' || (cell[0] === "=" && cell[1] === '"')) {
      const open = line.indexOf('"', start);
      const close = closingQuote(line, open);
      if (close < 0) return { cells: [...cells, line.slice(open)], unclosed: true };
      end = endOfCell(line, close, delimiter);
      const quoted = line.slice(open + 1, close).replaceAll('""', '"');
      cell = (quoted + line.slice(close + 1, end)).trim();
    }
    cells.push(cell);
    if (end === line.length) return { cells, unclosed: false };
    start = end + 1;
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

/** The number of cells, without the empty ones at the end. */
export function filledWidth(cells: readonly string[]): number {
  let width = cells.length;
  while (width > 0 && cells[width - 1] === "") width--;
  return width;
}
