export interface Scored {
  readonly item: number;
  readonly score: number;
}

const byRank = (a: Scored, b: Scored): number => b.score - a.score || a.item - b.item;

/** Keeps the best few of a stream. Among equal scores the lower item wins. */
export class Best {
  private kept: Scored[] = [];
  /** The worst of the best so far, as of the latest pruning. */
  private bar: Scored = { item: Infinity, score: -Infinity };

  constructor(private readonly count: number) {}

  /** Gives a score below which no later offer can succeed. */
  offer(item: number, score: number): number {
    const { bar } = this;
    const isGood = score > bar.score || (score === bar.score && item < bar.item);
    if (!isGood || this.kept.push({ item, score }) < 2 * this.count) return bar.score;
    this.kept.sort(byRank).length = this.count;
    this.bar = this.kept[this.count - 1];
    return this.bar.score;
  }

  /** The best first. It then starts anew. */
  take(): Scored[] {
    const best = this.kept.sort(byRank).slice(0, this.count);
    this.kept = [];
    this.bar = { item: Infinity, score: -Infinity };
    return best;
  }
}
