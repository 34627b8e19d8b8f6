// One square grey image on each row, with its label at one end: scikit-learn's digits, and MNIST.
import { parsePlain } from "../columns/numbers.js";
import { findKnown, LABEL_NAMES, requireAsked } from "../columns/roles.js";
import type { ImageSet } from "../../core/dataset.js";
import { atLine, invalid, quote } from "../../files/file-error.js";
import { NO_COLUMN } from "../load-options.js";
import { NumberList } from "../../core/number-list.js";
import { filledWidth } from "../text/cells.js";
import { Table } from "../text/table.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";
import { imageSet } from "./images.js";
import { numberClasses } from "./labels.js";

const SMALLEST_SIDE = 4;
/** A corner pixel is nearly always black, and a label is not. */
const NEARLY_ALWAYS = 0.95;

const isByte = (value: number) => (value & 0xff) === value;

/** A row of only 0 and 1 is more likely part of an adjacency matrix. */
function isImage(cells: string[]): boolean {
  const values = cells.map(parsePlain);
  return values.every(isByte) && values.some((value) => value > 1);
}

export const imageTable: Format = {
  name: "image-table",
  description: "a table with the pixels and the label of one image on each row",
  claim(folder, file) {
    const table = folder.table(file);
    const side = Math.sqrt((table?.names.length ?? 0) - 1);
    if (!table || !Number.isInteger(side) || side < SMALLEST_SIDE) return undefined;
    const rows = table.sample.map(({ cells }) => cells.slice(0, filledWidth(cells)));
    const full = rows.filter((cells) => cells.length === table.names.length);
    return 2 * full.filter(isImage).length > rows.length ? file : undefined;
  },
  read: readImageTable,
};

function readImageTable(folder: Folder, file: string): ImageSet {
  const path = folder.pathOf(file);
  const notes: string[] = [];
  const table = Table.open(path, folder.options, notes);
  const width = table.names.length;
  const side = Math.sqrt(width - 1);
  if (!Number.isInteger(side)) {
    throw invalid(path, `its ${width} columns are not the pixels of a square and a label`);
  }
  const list = new NumberList(Uint8Array);
  table.forEachRow((cells, line) => {
    for (let column = 0; column < width; column++) {
      const value = cells[column] === "0" ? 0 : parsePlain(cells[column]);
      if (isByte(value)) list.push(value);
      else throw invalid(atLine(path, line), `${quote(cells[column])} is not from 0 to 255`);
    }
  });

  const values = list.toArray();
  const count = values.length / width;
  const columnOf = (column: number) =>
    new Int32Array(count).map((_, row) => values[row * width + column]);
  const labelAt = findLabel(table, folder.options.labelColumn, columnOf);
  notes.push(`Each row is ${side} by ${side} pixels, with a label in column ${labelAt + 1}.`);
  return imageSet(path, {
    name: stemOf(file),
    format: "image-table",
    shape: [count, side, side],
    pixels: withoutColumn(values, width, labelAt),
    labelling: numberClasses(columnOf(labelAt), notes),
    notes,
  });
}

function findLabel(
  { path, names }: Table,
  asked: string | undefined,
  columnOf: (column: number) => Int32Array,
): number {
  if (asked && asked !== NO_COLUMN) return requireAsked(path, names, "labelColumn", asked);
  const named = findKnown(names, LABEL_NAMES);
  if (named >= 0) return named;
  const isCorner = (values: Int32Array) =>
    values.filter((value) => value === 0).length >= NEARLY_ALWAYS * values.length;
  const last = names.length - 1;
  return isCorner(columnOf(last)) && !isCorner(columnOf(0)) ? 0 : last;
}

function withoutColumn(values: Uint8Array, width: number, column: number): Uint8Array {
  const rows = values.length / width;
  const kept = new Uint8Array(rows * (width - 1));
  for (let row = 0; row < rows; row++) {
    const cells = values.subarray(row * width, (row + 1) * width);
    kept.set(cells.subarray(0, column), row * (width - 1));
    kept.set(cells.subarray(column + 1), row * (width - 1) + column);
  }
  return kept;
}
