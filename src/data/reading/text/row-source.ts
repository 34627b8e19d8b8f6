export interface Row {
  readonly cells: string[];
  readonly line: number;
}

/** `false` stops. The visitor may keep and change the cells. */
export type RowVisitor = (cells: string[], line: number) => boolean | void;

/**
 * Rows of cells as trimmed text, from any format. A missing value is "", blank rows are left out,
 * and lines rise from 1. `forEach` is called several times, and starts anew each time.
 */
export interface RowSource {
  readonly path: string;
  /** Set where the format names its columns, so that no row is a title or a header. */
  readonly names?: readonly string[];
  /** Set for the start of a longer file. */
  readonly isCut?: boolean;
  /** Of a text, where it hints at the decimal mark. */
  readonly delimiter?: string;
  forEach(visit: RowVisitor): void;
  /** For messages, where a line is better called a row of a sheet. */
  placeOf?(line: number): string;
}

const SAMPLE_ROWS = 1000;
const FEWEST_SAMPLE_ROWS = 30;
const SAMPLE_CHARACTERS = 1 << 17;

export const isFullSample = (rows: number, characters: number): boolean =>
  rows >= SAMPLE_ROWS || (rows >= FEWEST_SAMPLE_ROWS && characters >= SAMPLE_CHARACTERS);

/** The first rows, and whether they are all that there is. */
export function sampleOf(source: RowSource): { rows: Row[]; isWhole: boolean } {
  const rows: Row[] = [];
  let [characters, isWhole] = [0, true];
  source.forEach((cells, line) => {
    isWhole = !isFullSample(rows.length, characters);
    if (isWhole) rows.push({ cells, line });
    for (const cell of cells) characters += cell.length + 1;
    return isWhole;
  });
  return { rows, isWhole: isWhole && !source.isCut };
}
