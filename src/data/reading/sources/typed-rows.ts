// From typed and perhaps nested values to the rows of text that a table takes.
import { invalid } from "../../files/file-error.js";
import { checkTableSize, DEEPEST_NESTING } from "../../files/limits.js";
import type { RowSource } from "../text/row-source.js";

/** `false` stops. The values may be overwritten after the call. */
export type ValuesVisitor = (values: readonly unknown[], line: number) => boolean | void;

export interface TypedRows {
  readonly path: string;
  /** May grow during the first pass, if `mayNest` is set. */
  readonly names: readonly string[];
  /** Whether the columns can be known only by looking at the values. */
  readonly mayNest: boolean;
  forEach(visit: ValuesVisitor): void;
  placeOf?(line: number): string;
}

/** What has been seen in one column, or in one field of it. */
interface Layout {
  readonly fields: Map<string, Layout>;
  /** The length that all its lists of numbers share, or 0 once any other value has come. */
  length?: number;
}

const LIST_SEPARATOR = "|";
const NOT_ASCII = /[\u0080-\uffff]/;

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

const isStruct = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !isList(value) && !(value instanceof Date);

/** As the cells of a text file are, so that ids match between formats. */
export const tidyCell = (text: string): string =>
  (NOT_ASCII.test(text) ? text.normalize("NFC") : text).trim();

export function cellOf(value: unknown): string {
  if (typeof value === "string") return tidyCell(value);
  if (typeof value === "number") {
    // Written in full, a float this large would pass for an exact id.
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
    return Number.isNaN(value) ? "" : String(value);
  }
  if (typeof value !== "object") return value === undefined ? "" : String(value);
  if (value instanceof Date) return value.toJSON()?.replace("T00:00:00.000Z", "") ?? "";
  if (!isList(value)) return "";
  const plain = (item: unknown) => (isList(item) ? "" : cellOf(item));
  return Array.from(value, plain).filter(Boolean).join(LIST_SEPARATOR);
}

/**
 * A field of a structure becomes the column `a.b`, and lists of numbers of one length become
 * `x[0]`, `x[1]`, ... Other lists stay one cell. Only `mostRows` are looked at for that.
 */
export function flattened(rows: TypedRows, mostRows = Infinity): RowSource {
  const { path, placeOf } = rows;
  const layouts = rows.mayNest ? findLayouts(rows, mostRows) : [];
  const names = rows.names.flatMap((name, column) => namesOf(tidyCell(name), layouts[column]));
  checkTableSize(path, 1, names.length);
  const width = rows.names.length;
  return {
    path,
    names,
    placeOf,
    forEach: (visit) =>
      rows.forEach((values, line) => {
        const cells: string[] = [];
        for (let column = 0; column < width; column++) {
          addCells(cells, values[column], layouts[column]);
        }
        return visit(cells, line);
      }),
  };
}

function findLayouts(rows: TypedRows, mostRows: number): Layout[] {
  const layouts: Layout[] = [];
  let [seen, fields] = [0, 0];
  const newLayout = (): Layout => {
    checkTableSize(rows.path, 1, ++fields);
    return { fields: new Map() };
  };
  const observe = (layout: Layout, value: unknown, depth: number): void => {
    if (value === null || value === undefined) return;
    if (!isStruct(value)) {
      const length = vectorLength(value);
      layout.length = (layout.length ?? length) === length ? length : 0;
      return;
    }
    if (depth > DEEPEST_NESTING) {
      throw invalid(rows.path, `it nests deeper than the limit of ${DEEPEST_NESTING}`);
    }
    for (const [name, inner] of Object.entries(value)) {
      if (!layout.fields.has(name)) layout.fields.set(name, newLayout());
      observe(layout.fields.get(name)!, inner, depth + 1);
    }
  };
  rows.forEach((values) => {
    values.forEach((value, column) => observe((layouts[column] ??= newLayout()), value, 1));
    return ++seen < mostRows;
  });
  return layouts;
}

function vectorLength(value: unknown): number {
  if (!isList(value) || value.length < 2) return 0;
  const isNumeric = (item: unknown) =>
    typeof item === "number" ||
    typeof item === "bigint" ||
    typeof item === "boolean" ||
    item == null;
  return !Array.isArray(value) || value.every(isNumeric) ? value.length : 0;
}

const hasOwnCell = (layout: Layout) => layout.length === 0 || layout.fields.size === 0;

function namesOf(name: string, layout: Layout | undefined): string[] {
  if (!layout) return [name];
  checkTableSize(name, 1, layout.length ?? 0);
  const vector = Array.from({ length: layout.length ?? 0 }, (_, at) => `${name}[${at}]`);
  const own = vector.length === 0 && hasOwnCell(layout) ? [name] : vector;
  return own.concat([...layout.fields].flatMap(([key, inner]) => namesOf(`${name}.${key}`, inner)));
}

function addCells(cells: string[], value: unknown, layout: Layout | undefined): void {
  if (layout?.length) {
    const items = isList(value) ? value : [];
    for (let at = 0; at < layout.length; at++) cells.push(cellOf(items[at]));
  } else if (!layout || hasOwnCell(layout)) cells.push(cellOf(value));
  if (!layout?.fields.size) return;
  for (const [key, inner] of layout.fields) {
    addCells(cells, isStruct(value) && Object.hasOwn(value, key) ? value[key] : undefined, inner);
  }
}
