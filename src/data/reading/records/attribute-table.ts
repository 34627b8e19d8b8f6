// The attributes of nodes or of edges, which arrive record by record and are kept column by column.
import { fileError, quote } from "../../files/file-error.js";
import { checkTableSize } from "../../files/limits.js";
import type { Column } from "../columns/column.js";
import type { NumberReader } from "../columns/numbers.js";
import { MOST_SPARE_CELLS } from "../edge-tables/edge-attributes.js";

/** Gaps and defaults take no room in the file, so a small one could claim gigabytes with them. */
const [FREE_CELLS, CELLS_PER_VALUE] = [15_000_000, 50];
/** A long default counts as one cell more for each so many characters. */
const CHARACTERS_PER_CELL = 32;
/** Each entry of a list repeats its name. */
const [LONGEST_NAME, MOST_IN_ALL_NAMES] = [10_000, 20_000_000];

interface Cells {
  /** May end before the rows do. Absent once a spare column has been given up. */
  list?: string[];
  readonly isSpare: boolean;
  fallback: string;
}

export class AttributeTable {
  rows = 0;
  /** Why each of the attributes that gave no column was left out. */
  readonly leftOut = new Map<string, string>();
  private readonly byName = new Map<string, Cells>();
  private spares = 0;
  private values = 0;
  private widthOfDefaults = 0;
  private inNames = 0;
  private keepsSpares = true;

  /** Columns that are not needed are given up when they would take much memory. */
  constructor(
    readonly place: string,
    readonly placeOf: (row: number) => string,
    private readonly isNeeded: (name: string, position: number) => boolean = () => true,
  ) {}

  get names(): string[] {
    return [...this.byName.keys()];
  }

  addRow(): number {
    this.rows++;
    this.checkSize();
    return this.rows - 1;
  }

  set(row: number, name: string, value: string): void {
    const { list, fallback } = this.cellsOf(name);
    this.values++;
    if (!list) return;
    while (list.length < row) list.push(fallback);
    list[row] = value;
  }

  get(row: number, name: string): string | undefined {
    return this.byName.get(name)?.list?.[row];
  }

  /** For the rows from here on that give no value. */
  setDefault(name: string, value: string): void {
    const cells = this.cellsOf(name);
    while (cells.list && cells.list.length < this.rows) cells.list.push(cells.fallback);
    cells.fallback = value;
    this.widthOfDefaults += Math.floor(value.length / CHARACTERS_PER_CELL);
  }

  leaveOut(name: string, reason: string): void {
    if (this.leftOut.has(name)) return;
    this.checkName(name);
    this.leftOut.set(name, reason);
    checkTableSize(this.place, 1, this.leftOut.size);
  }

  /** Those that were kept, with a cell for every row. */
  columns(numbers: NumberReader): Column[] {
    const placeOf = (row: number) => (row >= 0 && row < this.rows ? this.placeOf(row) : this.place);
    return [...this.byName].flatMap(([name, cells]) => {
      if (!cells.list || this.rows === 0) return [];
      const missing = this.rows - cells.list.length;
      if (missing > 0) cells.list = cells.list.concat(new Array(missing).fill(cells.fallback));
      return { name, cells: cells.list, numbers, placeOf };
    });
  }

  private cellsOf(name: string): Cells {
    let cells = this.byName.get(name);
    if (cells) return cells;
    this.checkName(name);
    const isSpare = !this.isNeeded(name, this.byName.size);
    cells = { list: isSpare && !this.keepsSpares ? undefined : [], isSpare, fallback: "" };
    this.byName.set(name, cells);
    if (isSpare) this.spares++;
    checkTableSize(this.place, 1, this.byName.size);
    this.checkSize();
    return cells;
  }

  private checkName(name: string): void {
    this.inNames += name.length;
    if (name.length <= LONGEST_NAME && this.inNames <= MOST_IN_ALL_NAMES) return;
    const cause = `the names of its attributes, such as ${quote(name)}, are over the limit of length`;
    throw fileError(this.place, cause, "Shorten them");
  }

  private checkSize(): void {
    const width = this.byName.size - this.spares;
    checkTableSize(this.place, this.rows, width);
    const most = FREE_CELLS + CELLS_PER_VALUE * this.values;
    if (this.rows * (width + this.widthOfDefaults) > most) {
      const cause = `with gaps and defaults its attributes exceed the limit of ${most} cells for ${this.values} values`;
      throw fileError(
        this.place,
        cause,
        "Save the features as a sparse .npz matrix, and pass that with --features",
      );
    }
    if (!this.keepsSpares || this.rows * this.spares <= MOST_SPARE_CELLS) return;
    this.keepsSpares = false;
    for (const cells of this.byName.values()) if (cells.isSpare) cells.list = undefined;
  }
}
