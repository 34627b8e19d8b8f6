// Gathers what the rows of a table say about their edges, beside the ends and the weight.
import { NumberList } from "../../core/number-list.js";
import { quoteAll } from "../../files/file-error.js";
import { checkTableSize } from "../../files/limits.js";
import type { Column } from "../columns/column.js";
import { NodeIndex } from "../node-index.js";
import type { Typing } from "../stored-data.js";
import type { Table } from "../text/table.js";
import type { EdgeColumns } from "./edge-columns.js";
import type { EndTypes } from "./number-nodes.js";
import { parseDate } from "./times.js";

/** Most methods read no edge features, so those that nobody asked for may cost only this much. */
export const MOST_SPARE_CELLS = 1_000_000;
const DAY = 86_400_000;

/** A column of few values, kept as their numbers. */
class Codes {
  private readonly numbers = new NumberList(Int32Array);

  constructor(
    private readonly position: number,
    private readonly index: NodeIndex,
  ) {}

  add(cells: readonly string[]): void {
    this.numbers.push(this.index.add(cells[this.position]));
  }

  typing(): Typing {
    return { names: this.index.ids, of: this.numbers.view() };
  }
}

export class EdgeAttributes {
  private readonly relation?: Codes;
  private readonly ofEnds: Codes[];
  private readonly lines = new NumberList(Int32Array);
  /** The cells of each feature column. Empty once they have proved too many. */
  private contents: string[][];

  constructor(
    private readonly table: Table,
    private readonly columns: EdgeColumns,
  ) {
    const { relation, endTypes, features } = columns;
    if (relation >= 0) this.relation = new Codes(relation, new NodeIndex(table.path));
    const typeIndex = new NodeIndex(table.path);
    this.ofEnds = endTypes.map((position) => new Codes(position, typeIndex));
    this.contents = features.map(() => []);
  }

  add(cells: readonly string[], line: number): void {
    const { contents, lines } = this;
    this.relation?.add(cells);
    for (const codes of this.ofEnds) codes.add(cells);
    if (contents.length === 0) return;
    const { features, featuresAreSpare } = this.columns;
    lines.push(line);
    for (let k = 0; k < contents.length; k++) contents[k].push(cells[features[k]]);
    if (!featuresAreSpare) checkTableSize(this.table.path, lines.length, contents.length);
    else if (lines.length * contents.length > MOST_SPARE_CELLS) this.contents = [];
  }

  edgeTypes(): Typing | undefined {
    return this.relation?.typing();
  }

  endTypes(): EndTypes | undefined {
    const sides = this.ofEnds.map((codes) => codes.typing());
    return sides[0] && { names: sides[0].names, typeAt: (side, edge) => sides[side].of[edge] };
  }

  /** By their positions in the table. A spare column with one value throughout says nothing. */
  featureColumns(notes: string[]): Map<number, Column> {
    const { table, contents } = this;
    const { features, featuresAreSpare } = this.columns;
    if (contents.length < features.length) {
      const names = quoteAll(features.map((position) => table.names[position]));
      notes.push(`To save memory in a table this long, ${names} gave no edge features.`);
    }
    const lines = this.lines.view();
    const placeOf = (row: number) => table.placeOf(lines[row]);
    const kept = contents.flatMap((cells, k): [number, Column][] => {
      if (featuresAreSpare && cells.every((cell) => cell === cells[0])) return [];
      const name = table.names[features[k]];
      return [[features[k], { name, cells: inDays(cells), numbers: table.numbers, placeOf }]];
    });
    return new Map(kept);
  }
}

/** Dates become days since 1970, or each would be a category of its own. */
export function inDays(cells: readonly string[]): readonly string[] {
  if (!cells.every((cell) => cell === "" || Number.isFinite(parseDate(cell)))) return cells;
  return cells.map((cell) => cell && (parseDate(cell) / DAY).toFixed(6));
}
