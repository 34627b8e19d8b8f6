/** Which items follow which, counted over users' histories. A row is made when it is asked for. */
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import { range } from "../../ir/axis.js";
import type { Histories } from "../core/histories.js";

/** A weight for some of the items. */
export type ItemWeights = Map<number, number>;

/**
 * Gives, for an item i, the number of users who had each other item at any time after i. Without
 * `ordered`, it is the number who had both.
 */
export function itemGraph(
  histories: Histories,
  items: number,
  options: { ordered?: boolean | undefined } = {},
): (item: number) => ItemWeights {
  warnUnknown("itemGraph", options, ["ordered"]);
  const { ordered = true } = options;
  const followers = range(items).map((): Int32Array[] => []);
  for (const history of histories) {
    // Each item once, where it came last, so that a user counts once for a pair.
    const lastAt = new Map(Array.from(history, (item, at) => [item, at]));
    const distinct = history.filter((item, at) => lastAt.get(item) === at);
    const seen = new Set<number>();
    let passed = 0;
    history.forEach((item, at) => {
      if (!seen.has(item)) followers[item].push(distinct.subarray(ordered ? passed : 0));
      seen.add(item);
      if (lastAt.get(item) === at) passed++;
    });
  }
  return (item) => {
    const counts: ItemWeights = new Map();
    for (const later of followers[item]) {
      for (const other of later) counts.set(other, (counts.get(other) ?? 0) + 1);
    }
    counts.delete(item);
    return counts;
  };
}
