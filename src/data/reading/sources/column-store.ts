// What Parquet and Arrow share: columns that come in runs of values, and pandas' index.
import { isRecord } from "../../core/json.js";
import { damaged } from "../../files/file-error.js";
import { checkDeclaredCells } from "../../files/limits.js";
import type { TypedRows } from "./typed-rows.js";

type Runs = Iterator<ArrayLike<unknown>, void>;

export interface ColumnStore {
  readonly path: string;
  readonly fileBytes: number;
  readonly names: readonly string[];
  readonly mayNest: boolean;
  /** The JSON in which pandas describes its frame. */
  readonly pandas?: string;
  /** Each batch of rows, with a way to start reading each column. */
  batches(): Iterable<{ readonly rows: number; readonly columns: readonly Runs[] }>;
}

const UNNAMED_INDEX = /^__index_level_\d+__$/;

/** pandas stores its index last or not at all. Here it comes first, as in pandas' CSV files. */
export function rowsOfColumns(store: ColumnStore): TypedRows {
  const { path, mayNest } = store;
  const { stored, range } = pandasIndex(store.pandas);
  const rank = (column: number) => Number(!stored.includes(store.names[column]));
  const order = [...store.names.keys()].sort((a, b) => rank(a) - rank(b));
  const names = order.map((column) => store.names[column].replace(UNNAMED_INDEX, ""));
  if (range) names.unshift(range.name);
  const first = names.length - order.length;

  const forEach: TypedRows["forEach"] = (visit) => {
    const values = new Array<unknown>(names.length);
    let line = 0;
    for (const { rows, columns } of store.batches()) {
      checkDeclaredCells(path, (line + rows) * Math.max(order.length, 1), store.fileBytes);
      const cursors = order.map((column) => new Cursor(path, columns[column]));
      for (let row = 0; row < rows; row++) {
        if (range) values[0] = range.start + line * range.step;
        for (let at = 0; at < cursors.length; at++) values[first + at] = cursors[at].next();
        if (visit(values, ++line) === false) return;
      }
    }
  };
  return { path, names, mayNest, forEach, placeOf: (row) => `${path}, row ${row}` };
}

class Cursor {
  private run: ArrayLike<unknown> = [];
  private at = 0;

  constructor(
    private readonly path: string,
    private readonly runs: Runs,
  ) {}

  next(): unknown {
    while (this.at === this.run.length) {
      const { value } = this.runs.next();
      if (!value) throw damaged(this.path, "a column has fewer values than it has rows");
      [this.run, this.at] = [value, 0];
    }
    return this.run[this.at++];
  }
}

/** A range that has no name and counts from 0 says no more than the order of the rows does. */
function pandasIndex(description = "{}") {
  let stored: unknown[] = [];
  try {
    stored = [JSON.parse(description).index_columns].flat();
  } catch {
    // Without the description, the index is a column like any other.
  }
  const { name, start = 0, step = 1 } = stored.find(isRecord) ?? {};
  const saysMore = typeof name === "string" || start !== 0 || step !== 1;
  const range = { name: String(name ?? ""), start: Number(start), step: Number(step) };
  return { stored, range: saysMore ? range : undefined };
}
