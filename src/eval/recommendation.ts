/** Ranking all items for a user. Of equal scores the earlier item comes first. */
import { ArcgradError } from "../ir/errors.js";

/** The score of an item that must not be recommended. */
export const EXCLUDED = -Infinity;

/** The place of an item among all, from 1. An excluded item has none, and gets Infinity. */
export function rankOf(scores: ArrayLike<number>, item: number): number {
  const own = scores[item];
  if (own === EXCLUDED) return Infinity;
  let rank = 1;
  for (let other = 0; other < item; other++) rank += +(scores[other] >= own);
  for (let other = item + 1; other < scores.length; other++) rank += +(scores[other] > own);
  return rank;
}

/** The `count` best items, best first, or fewer if the rest are excluded. */
export function topItems(scores: ArrayLike<number>, count: number): number[] {
  const best: number[] = [];
  let least = EXCLUDED;
  for (let item = 0; item < scores.length; item++) {
    if (scores[item] <= least) continue;
    best.splice(best.findLastIndex((other) => scores[other] >= scores[item]) + 1, 0, item);
    if (best.length > count) best.pop();
    if (best.length === count) least = scores[best[count - 1]];
  }
  return best;
}

function meanGain(ranks: readonly number[], cutoff: number, gain: (rank: number) => number) {
  if (ranks.length === 0) throw new ArcgradError("There are no ranks to average. Give a user.");
  const hits = ranks.filter((rank) => rank <= cutoff);
  return (100 * hits.reduce((sum, rank) => sum + gain(rank), 0)) / ranks.length;
}

/** The percentage of the ranks that are at most `cutoff`. */
export const hitRate = (ranks: readonly number[], cutoff: number): number =>
  meanGain(ranks, cutoff, () => 1);

/** The mean of 1 / log₂(rank + 1) in percent, where a rank past `cutoff` counts as 0. */
export const ndcg = (ranks: readonly number[], cutoff: number): number =>
  meanGain(ranks, cutoff, (rank) => 1 / Math.log2(rank + 1));
