/** From votes under random edge dropping to a number of edits that cannot change the winner. */
import { described } from "../../dsl/checks.js";
import { ArcgradError } from "../../ir/errors.js";

/** The chance of each number of successes, from 0 to `trials`, for 0 < p < 1. */
function binomial(trials: number, p: number): number[] {
  let logChance = trials * Math.log1p(-p);
  return Array.from({ length: trials + 1 }, (_, k) => {
    if (k > 0) logChance += Math.log(((trials - k + 1) / k) * (p / (1 - p)));
    return Math.exp(logChance);
  });
}

function requireInside(name: string, value: number): void {
  if (value > 0 && value < 1) return;
  throw new ArcgradError(`${name} must be above 0 and below 1, but is ${described(value)}.`);
}

/** From here on, the first term that Stirling's series leaves out is below 1e-13. */
const STIRLING_FROM = 30;

function logFactorial(n: number): number {
  if (n < STIRLING_FROM) return n > 1 ? Math.log(n) + logFactorial(n - 1) : 0;
  const series = 1 / (12 * n) - 1 / (360 * n ** 3) + 1 / (1260 * n ** 5);
  return n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + series;
}

/** Sums the tail that leads away from the mean, whose terms vanish after some √trials of them. */
function chanceOfAtLeast(successes: number, trials: number, p: number): number {
  if (successes < trials * p) return 1 - chanceOfAtLeast(trials - successes + 1, trials, 1 - p);
  const failures = trials - successes;
  const logWays = logFactorial(trials) - logFactorial(successes) - logFactorial(failures);
  let term = Math.exp(logWays + successes * Math.log(p) + failures * Math.log1p(-p));
  let sum = term;
  for (let k = successes; k < trials && term > sum * Number.EPSILON; k++) {
    term *= ((trials - k) / (k + 1)) * (p / (1 - p));
    sum += term;
  }
  return sum;
}

const BISECTIONS = 50;

/** A lower bound on a chance of success that is wrong with probability `alpha` at most. */
export function clopperPearson(successes: number, trials: number, alpha: number): number {
  requireInside("alpha", alpha);
  if (![successes, trials].every(Number.isInteger) || successes < 0 || successes > trials) {
    const [won, all] = [successes, trials].map(described);
    throw new ArcgradError(`There cannot be ${won} successes in ${all} trials.`);
  }
  if (successes === 0) return 0;
  let [low, high] = [0, 1];
  for (let turn = 0; turn < BISECTIONS; turn++) {
    const middle = (low + high) / 2;
    if (chanceOfAtLeast(successes, trials, middle) <= alpha) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * The most that k edits can move the chance of any vote: 1 - βᵏ, since two graphs give the same
 * sample whenever the edges in which they differ are all dropped. With `edges`, it is the larger
 * figure of Lin et al. (2023, equation C.13), averaged over how many of those edges survive.
 */
export function editShift(k: number, dropRate: number, edges = 0): number {
  requireInside("The drop rate of a certificate", dropRate);
  const ratios = binomial(edges, 1 - dropRate).map((chance, kept) => {
    let ratio = chance;
    for (let added = edges + 1; added <= edges + k; added++) ratio *= (added - kept) / added;
    return ratio;
  });
  return 1 - dropRate ** k * ratios.reduce((sum, ratio) => sum + ratio);
}

/**
 * How many edges may be added or removed while a class that wins with at least this chance stays
 * the winner, or -1 if it is not known to win at all. `edges` is as for `editShift`.
 */
export function certifiedEdits(chance: number, dropRate: number, edges = 0): number {
  let k = 0;
  while (chance - (1 - chance) > 2 * editShift(k, dropRate, edges) && chance > 0.5) k++;
  return k - 1;
}

/** For k = 0, 1, ...: the percentage of items certified to k edits. Give -1 for a wrong one. */
export function certifiedAccuracy(edits: readonly number[]): number[] {
  const most = edits.reduce((a, b) => Math.max(a, b), 0);
  // The curve ends in a 0, and is read as 0 from there on.
  return Array.from(
    { length: most + 2 },
    (_, k) => (100 * edits.filter((own) => own >= k).length) / Math.max(1, edits.length),
  );
}
