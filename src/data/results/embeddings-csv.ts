import type { DenseMatrix } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { guarded } from "./formula-guard.js";

/** Nine significant digits tell any two float32 values apart. */
const FLOAT32_DIGITS = 9;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const PIECE_CHARACTERS = 1 << 16;
const NOT_ASCII = /[\u0080-\uffff]/;

export function checkRows(ids: readonly string[], { rows, columns, values }: DenseMatrix): void {
  if (ids.length === rows && values.length === rows * columns) return;
  const sizes = `${ids.length} ids and ${values.length} values`;
  throw new ArcgradError(`Cannot save ${sizes} as ${rows} embeddings of width ${columns}.`);
}

export const columnNames = (length: number): string[] =>
  Array.from({ length }, (_, at) => `dim_${at}`);

/** A header `id,dim_0,dim_1,...`, then a row for each id. */
export function* embeddingsCsvPieces(
  ids: readonly string[],
  embeddings: DenseMatrix,
): Generator<Uint8Array> {
  checkRows(ids, embeddings);
  // Excel takes a file without a byte-order mark to be in the local code page.
  const mark = ids.some((id) => NOT_ASCII.test(id)) ? "\ufeff" : "";
  const header = `${mark}${["id", ...columnNames(embeddings.columns)].join(",")}\n`;
  const line = (row: number) => [textCell(ids[row]), ...numberCells(embeddings, row)].join(",");
  yield* linePieces(header, ids.length, line);
}

/** UTF-8, a few lines at a time, since the text is three times the size of the numbers. */
export function* linePieces(
  header: string,
  rows: number,
  lineOf: (row: number) => string,
): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  let text = header;
  for (let row = 0; row < rows; row++) {
    text += `${lineOf(row)}\n`;
    if (text.length < PIECE_CHARACTERS) continue;
    yield encoder.encode(text);
    text = "";
  }
  yield encoder.encode(text);
}

/** Quotes text. What a spreadsheet would run as a formula gets an apostrophe in front. */
export const textCell = (text: string): string => `"${guarded(text).replaceAll('"', '""')}"`;

export const numberCells = ({ columns, values }: DenseMatrix, row: number): string[] =>
  Array.from(values.subarray(row * columns, (row + 1) * columns), numberCell);

/** Rounds by arithmetic where a power of ten is exact, which is several times as fast as by text. */
function numberCell(value: number): string {
  const scale = POWERS_OF_TEN[FLOAT32_DIGITS - 1 - Math.floor(Math.log10(Math.abs(value)))];
  if (scale) return String(Math.round(value * scale) / scale);
  return String(Number(value.toPrecision(FLOAT32_DIGITS)));
}
