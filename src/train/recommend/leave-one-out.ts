/** Each user's last item is for testing, and the one before it for validation. */
import type { Histories } from "../../data/core/histories.js";
import { itemGraph } from "../../data/subgraphs/item-graph.js";
import { EXCLUDED, hitRate, ndcg, rankOf } from "../../eval/recommendation.js";
import type { Figures } from "../model.js";

/** Users to rank items for, with what is known of each. */
export interface Queries {
  /** Their numbers in the log. */
  readonly users: Int32Array;
  readonly histories: Histories;
}

export interface HeldOut extends Queries {
  /** The item that each of them chose next. */
  readonly targets: Int32Array;
}

/** One item to go by, one to validate on and one to test on. */
export const SHORTEST_TESTED = 3;
export const CUTOFF = 10;

export const usersWith = (all: Histories, items: number): Int32Array =>
  Int32Array.from(all.keys()).filter((user) => all[user].length >= items);

/** A history that is too short to test on is all for training. */
export function leaveOneOut(all: Histories) {
  const users = usersWith(all, SHORTEST_TESTED);
  const heldOut = (back: number): HeldOut => ({
    users,
    histories: Array.from(users, (user) => all[user].subarray(0, -back)),
    targets: users.map((user) => all[user].at(-back)!),
  });
  const train = all.map((items) => (items.length < SHORTEST_TESTED ? items : items.slice(0, -2)));
  return { train, validation: heldOut(2), test: heldOut(1) };
}

export function exclude(scores: Float32Array | Float64Array, seen: Int32Array): void {
  for (const item of seen) scores[item] = EXCLUDED;
}

export const measures = (ranks: readonly number[], cutoffs: number[], prefix = ""): Figures =>
  Object.fromEntries(
    cutoffs.flatMap((cutoff) => [
      [`${prefix}HR@${cutoff}`, hitRate(ranks, cutoff)],
      [`${prefix}NDCG@${cutoff}`, ndcg(ranks, cutoff)],
    ]),
  );

/** Two rankings that learn nothing: by popularity, and by what followed the user's latest item. */
export function baselines(train: Histories, items: number, test: HeldOut, excludeSeen: boolean) {
  const popularity = new Float64Array(items);
  for (const history of train) for (const item of history) popularity[item]++;
  const scores = new Float64Array(items);
  function rank(by: Float64Array, k: number): number {
    scores.set(by);
    if (excludeSeen) exclude(scores, test.histories[k]);
    return rankOf(scores, test.targets[k]);
  }
  const all = [...test.users.keys()];
  const byLatest = new Map<number, number[]>(test.histories.map((seen) => [seen.at(-1)!, []]));
  for (const k of all) byLatest.get(test.histories[k].at(-1)!)!.push(k);

  const followers = itemGraph(train, items);
  const aboveAnyTie = popularity.reduce((most, count) => Math.max(most, count)) + 1;
  const looked = new Float64Array(items);
  const byLookup = [...byLatest].flatMap(([latest, queries]) => {
    looked.set(popularity);
    for (const [item, users] of followers(latest)) looked[item] += users * aboveAnyTie;
    return queries.map((k) => rank(looked, k));
  });
  const byPopularity = all.map((k) => rank(popularity, k));
  return {
    ...measures(byPopularity, [CUTOFF], "popularity "),
    ...measures(byLookup, [CUTOFF], "transition lookup "),
  };
}
