/** From the ids that a user gives to rows. */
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
  ) {
    this.index = new NodeIndex(owner);
    ids.forEach((id, row) => (this.rows[this.index.add(id)] ??= row));
  }

  /** -1 for an unknown id. One that was copied from a CSV file of ours may have kept its guard. */
  find(id: string): number {
    const exact = this.index.find(id);
    return this.rows[exact >= 0 ? exact : this.index.find(unguarded(id).normalize("NFC"))] ?? -1;
  }

  /** Why an id is not found, and the way out. */
  complaint(id: string): string {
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
