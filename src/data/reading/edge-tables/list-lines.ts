// The lines of a table as lists of ids, each with a node first.
import { isNumber } from "../columns/numbers.js";
import { type Grid, shareValues, valuesOf } from "../text/overlap.js";
import type { Table } from "../text/table.js";

/** SIF has a relation after the node. A multiline list has a count, and then a line for each. */
export type ListStyle = "plain" | "sif" | "multiline";

const NODE_AND_COLON = /^([^:]+):(?: (.*))?$/;
const BRACKETS = /^[[({]|[\])}]$/g;

/** Without the colon or the arrow after the node, and without the commas of `a: b, c`. */
function idsIn([node, ...others]: readonly string[]): string[] {
  const [, head = node, first = ""] = NODE_AND_COLON.exec(node) ?? [];
  const rest = /^(?::|->)$/.test(others[0] ?? "") ? others.slice(1) : others;
  const isMarked = head !== node || rest !== others;
  const ids = [first, ...rest].map((id) => (isMarked ? id.replace(/,$/, "") : id));
  return [head, ...ids.filter((id) => id !== "")];
}

/** The ids in a cell such as `b;c`, `b c` or `['b', 'c']`. */
function unpacked(cell = ""): string[] {
  const list = cell.replace(BRACKETS, "");
  const ids = list.split(/[,;|]/.test(list) || /^['"]/.test(list) ? /[,;|]/ : " ");
  return ids.map((id) => id.trim().replace(/^(['"])(.*)\1$/, "$2")).filter((id) => id !== "");
}

/** Whether the second of two columns holds several ids of the first, where an edge would have one. */
export function packsNeighbours({ names, sample, sampleIsWhole }: Table): boolean {
  const rows = sample.map(({ cells }) => cells);
  const nodes = valuesOf(rows, 0);
  if (names.length !== 2 || nodes.size < rows.length) return false;
  const lists = rows.filter(([, cell]) => !nodes.has(cell)).map(([, cell]) => unpacked(cell));
  const ids = lists.filter((list) => list.length > 1).flat();
  const known = ids.filter((id) => nodes.has(id)).length;
  return known > 1 && known >= (sampleIsWhole ? 0.75 : 0.01) * ids.length;
}

export class ListLines {
  readonly isPacked: boolean;
  readonly hasHeader: boolean;
  readonly sample: Grid;
  private readonly firstLine: number;

  constructor(private readonly table: Table) {
    const { headerOrigin, head, sample, names } = table;
    this.isPacked = packsNeighbours(table);
    // A first row is a header only if its words are no nodes.
    const isStranger = (word: string, rows = sample) =>
      !isNumber(word) && !rows.some(({ cells }) => this.idsOf(cells).includes(word));
    const isHeaded =
      (headerOrigin === "row" || headerOrigin === "guess") &&
      (names[0] === "" || names.every((name) => isStranger(name)));
    const hasNames =
      this.isPacked && this.idsOf(head[0].cells).every((word) => isStranger(word, head.slice(1)));
    this.hasHeader = isHeaded || hasNames;
    const rows = isHeaded ? sample : head.slice(Number(hasNames));
    this.firstLine = rows[0].line;
    this.sample = rows.map(({ cells }) => this.idsOf(cells));
  }

  get hasColons(): boolean {
    return this.table.head.every(({ cells }) => NODE_AND_COLON.test(cells[0]) || cells[1] === ":");
  }

  /** `false` stops. */
  forEach(visit: (ids: string[], line: number) => boolean | void): void {
    this.table.source.forEach(
      (cells, line) => line < this.firstLine || visit(this.idsOf(cells), line),
    );
  }

  styleOf(file: string): ListStyle {
    const rows = this.sample;
    if (/\.sif(?:\.gz)?$/i.test(file)) return "sif";
    const counted = rows.findIndex(([, count]) => count !== "0");
    if (/^\d+$/.test(rows[counted]?.[1]) && /^\{(?:'|\}$)/.test(rows[counted + 1]?.[1])) {
      return "multiline";
    }
    const linked = rows.filter((cells) => cells.length > 1);
    const relations = valuesOf(linked, 1);
    const areRelations =
      2 * relations.size <= linked.length &&
      ![...relations].some(isNumber) &&
      linked.every((cells) => cells.length > 2) &&
      !shareValues(rows, 0, 1) &&
      !shareValues(rows, 1, 2);
    // Lines of just three cells are a table of triples.
    const isRagged = rows.some((cells) => cells.length !== rows[0].length);
    const goesOn = isRagged && (linked.length < rows.length || shareValues(rows, 0, 3));
    return areRelations && shareValues(rows, 0, 2) && goesOn ? "sif" : "plain";
  }

  private idsOf(cells: readonly string[]): string[] {
    return this.isPacked ? [cells[0], ...unpacked(cells[1])] : idsIn(cells);
  }
}
