import type { DenseMatrix } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";

/** Nine significant digits tell any two float32 values apart. */
const FLOAT32_DIGITS = 9;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const PIECE_CHARACTERS = 1 << 16;
const STARTS_A_FORMULA = /^(?:\s*[=+\-@]|[\t\r])/;
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?$/;
const NOT_ASCII = /[\u0080-\uffff]/;

/**
 * A header `id,dim_0,dim_1,...`, then a row for each id, in UTF-8. It comes a few rows at a time,
 * since the text is three times the size of the numbers.
 */
export function* embeddingsCsvPieces(
  ids: readonly string[],
  embeddings: DenseMatrix,
): Generator<Uint8Array> {
  const { rows, columns, values } = embeddings;
  if (ids.length !== rows || values.length !== rows * columns) {
    const sizes = `${ids.length} ids and ${values.length} values`;
    throw new ArcgradError(`Cannot save ${sizes} as ${rows} embeddings of width ${columns}.`);
  }
  const encoder = new TextEncoder();
  const line = (cells: string[]) => `${cells.join(",")}\n`;
  // Excel takes a file without a byte-order mark to be in the local code page.
  const mark = ids.some((id) => NOT_ASCII.test(id)) ? "\ufeff" : "";
  let text = line([`${mark}id`, ...Array.from({ length: columns }, (_, at) => `dim_${at}`)]);
  for (const [row, id] of ids.entries()) {
    const embedding = values.subarray(row * columns, (row + 1) * columns);
    text += line([textCell(id), ...Array.from(embedding, numberCell)]);
    if (text.length < PIECE_CHARACTERS) continue;
    yield encoder.encode(text);
    text = "";
  }
  yield encoder.encode(text);
}

/** Quotes text. What a spreadsheet would run as a formula gets an apostrophe in front. */
export function textCell(text: string): string {
  const guard = STARTS_A_FORMULA.test(text) && !NEGATIVE_NUMBER.test(text) ? "'" : "";
  return `"${guard}${text.replaceAll('"', '""')}"`;
}

/** Rounds by arithmetic where a power of ten is exact, which is several times as fast as by text. */
function numberCell(value: number): string {
  const scale = POWERS_OF_TEN[FLOAT32_DIGITS - 1 - Math.floor(Math.log10(Math.abs(value)))];
  if (scale) return String(Math.round(value * scale) / scale);
  return String(Number(value.toPrecision(FLOAT32_DIGITS)));
}
