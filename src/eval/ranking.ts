/** How well scores put true pairs above false ones. All figures are in percent. */
import { described } from "../dsl/checks.js";
import { ArcgradError } from "../ir/errors.js";

type Scores = ArrayLike<number>;

function descending(scores: Scores): Float64Array {
  const sorted = Float64Array.from(scores).sort().reverse();
  if (sorted.length === 0) {
    throw new ArcgradError("A ranking needs at least one positive and one negative score.");
  }
  if (Number.isNaN(sorted[0])) throw new ArcgradError("A score is NaN. Try a lower learning rate.");
  return sorted;
}

/** For each distinct score from the top: how many of each side have it, and how many are above. */
function* thresholds(positive: Scores, negative: Scores) {
  const [trues, falses] = [descending(positive), descending(negative)];
  for (let [truesAbove, falsesAbove] = [0, 0]; truesAbove < trues.length;) {
    const score = trues[truesAbove];
    while (falses[falsesAbove] > score) falsesAbove++;
    let [truesHere, falsesHere] = [0, 0];
    while (trues[truesAbove + truesHere] === score) truesHere++;
    while (falses[falsesAbove + falsesHere] === score) falsesHere++;
    yield { truesAbove, falsesAbove, truesHere, falsesHere };
    truesAbove += truesHere;
  }
}

/** The area under the ROC curve: the chance that a positive outranks a negative. Ties count half. */
export function rocAuc(positive: Scores, negative: Scores): number {
  let wins = 0;
  for (const { falsesAbove, truesHere, falsesHere } of thresholds(positive, negative)) {
    wins += truesHere * (negative.length - falsesAbove - falsesHere / 2);
  }
  return (100 * wins) / (positive.length * negative.length);
}

/** The mean precision at the score of each positive. */
export function averagePrecision(positive: Scores, negative: Scores): number {
  let sum = 0;
  for (const { truesAbove, falsesAbove, truesHere, falsesHere } of thresholds(positive, negative)) {
    const found = truesAbove + truesHere;
    sum += (truesHere * found) / (found + falsesAbove + falsesHere);
  }
  return (100 * sum) / positive.length;
}

/** The share of positives that score above the k-th best negative, as OGB defines it. */
export function hitsAt(k: number, positive: Scores, negative: Scores): number {
  if (!Number.isInteger(k) || k < 1) {
    throw new ArcgradError(`Hits@K needs a whole K, 1 or more, but got ${described(k)}.`);
  }
  const bar = descending(negative)[k - 1] ?? -Infinity;
  return (100 * descending(positive).filter((score) => score > bar).length) / positive.length;
}
