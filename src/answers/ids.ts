/** From the ids that a user gives to rows. */
import {
  blocksOf,
  isInRange,
  leadsAlong,
  qualifiedId,
  type TypeLayout,
} from "../data/core/graph-types.js";
import { quote, quoteAll } from "../data/files/file-error.js";
import { unguarded } from "../data/results/formula-guard.js";
import { NodeIndex } from "../data/reading/node-index.js";
import { ArcgradError } from "../ir/errors.js";
import { Best } from "./search/best.js";

const SUGGESTIONS = 3;
const LONGEST_COMPARED = 64;

const folded = (id: string): string =>
  id.slice(0, LONGEST_COMPARED).normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** Levenshtein's distance, or anything above `limit` once it is known to be so. */
function editDistance(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) > limit) return Infinity;
  const row = [...Array(b.length + 1).keys()];
  for (let i = 1; i <= a.length; i++) {
    let diagonal = row[0]++;
    for (let j = 1; j <= b.length; j++) {
      const replaced = diagonal + Number(a[i - 1] !== b[j - 1]);
      diagonal = row[j];
      row[j] = Math.min(replaced, row[j] + 1, row[j - 1] + 1);
    }
    if (Math.min(...row) > limit) return Infinity;
  }
  return row[b.length];
}

/** Case and accents count for nothing, and a part of a name for about one slip. */
function nearestSpellings(wanted: string, ids: readonly string[]): string[] {
  const [text, best] = [folded(wanted), new Best(SUGGESTIONS)];
  const limit = Math.max(2, Math.floor(text.length / 3));
  ids.forEach((id, row) => {
    const other = folded(id);
    const isPart = text.length > 2 && other.includes(text);
    const distance = isPart ? 1 - text.length / other.length : editDistance(text, other, limit);
    if (distance <= limit && distance < text.length) best.offer(row, -distance);
  });
  return best.take().map(({ item }) => ids[item]);
}

export class IdFinder {
  private readonly index: NodeIndex;
  /** Graphs of a set may share an id. The first of them answers to it. */
  private readonly rows: number[] = [];

  constructor(
    private readonly ids: readonly string[],
    private readonly owner: string,
    private readonly types?: TypeLayout,
  ) {
    this.index = new NodeIndex(owner);
    ids.forEach((id, row) => (this.rows[this.index.add(id)] ??= row));
  }

  /** An id that was copied from a CSV file of ours may have kept its guard. */
  private rowOf(id: string): number {
    const exact = this.index.find(id);
    return this.rows[exact >= 0 ? exact : this.index.find(unguarded(id).normalize("NFC"))] ?? -1;
  }

  /** The rows that an id may mean. In a typed graph it may come with or without its type. */
  matches(id: string): number[] {
    const exact = this.rowOf(id);
    if (exact >= 0) return [exact];
    return (this.types?.nodes ?? []).flatMap((type) => {
      const prefix = qualifiedId(type.name, "");
      const bare = id.startsWith(prefix) ? this.rowOf(id.slice(prefix.length)) : -1;
      return [bare, this.rowOf(prefix + id)].filter((row) => isInRange(type, row)).slice(0, 1);
    });
  }

  /** -1 for an id that is unknown, or that several types have. */
  find(id: string): number {
    const rows = this.matches(id);
    return rows.length === 1 ? rows[0] : -1;
  }

  /** As `find` for both, but ids that several types have are settled by the relations. */
  findPair(source: string, target: string): [number, number] {
    const [sources, targets] = [this.matches(source), this.matches(target)];
    if (this.types && sources.length * targets.length > 1) {
      const pairs = sources.flatMap((a) => targets.map((b): [number, number] => [a, b]));
      const blocks = blocksOf(this.types, true);
      const joins = (a: number, b: number) => blocks.some((block) => leadsAlong(block, a, b));
      const along = pairs.filter(([a, b]) => joins(a, b));
      const fitting = along.length > 0 ? along : pairs.filter(([a, b]) => joins(b, a));
      if (fitting.length === 1) return fitting[0];
    }
    return [sources.length === 1 ? sources[0] : -1, targets.length === 1 ? targets[0] : -1];
  }

  /** Why an id is not found, and the way out. */
  complaint(id: string): string {
    const meant = this.matches(id).map((row) => this.ids[row]);
    if (meant.length > 1) {
      return `Several types of ${this.owner} have the id ${quote(id)}. Write one of ${quoteAll(meant)}.`;
    }
    const near = nearestSpellings(id, this.ids);
    const hint =
      near.length > 0
        ? `The nearest spellings are ${quoteAll(near)}`
        : `Its ids look like ${quoteAll(this.ids.slice(0, SUGGESTIONS))}`;
    return `${this.owner} has no id ${quote(id)}. ${hint}. For a newer node, give its graph with --data.`;
  }

  require(id: string | number): number {
    const row = this.find(String(id));
    if (row < 0) throw new ArcgradError(this.complaint(String(id)));
    return row;
  }

  requireAll(ids: readonly string[]): Int32Array {
    if (Array.isArray(ids)) return Int32Array.from(ids, (id) => this.require(id));
    throw new ArcgradError('ids must be a list, as in { ids: ["a", "b"] }.');
  }
}
