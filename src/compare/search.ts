/** Tries settings of options in turn, and keeps the one that validates best. */
import { HostRandom } from "../data/core/host-random.js";
import { ArcgradError } from "../ir/errors.js";
import type { ScoreScale } from "../train/domains/domain.js";
import { InterruptedError } from "../train/loop.js";
import { fellBehind } from "../train/warnings/outcome.js";
import type { Grid, Options } from "./entrants.js";

const MOST_SETTINGS = 100_000;

/** Every combination: that of the first values, then the rest at random, so that a cut is fair. */
export function settingsOf(grid: Grid): Options[] {
  const count = Object.values(grid).reduce((product, { length }) => product * length, 1);
  if (count > MOST_SETTINGS) {
    throw new ArcgradError(`The search has ${count} settings. Give ${MOST_SETTINGS} at most.`);
  }
  const [first, ...rest] = Object.entries(grid).reduce<Options[]>(
    (settings, [name, values]) =>
      settings.flatMap((setting) => values.map((value) => ({ ...setting, [name]: value }))),
    [{}],
  );
  return [first, ...Array.from(new HostRandom(0).permutation(rest.length), (k) => rest[k])];
}

export const describeOptions = (options: Options): string =>
  Object.entries(options)
    .map(([name, value]) => `${name}=${Array.isArray(value) ? `[${value}]` : value}`)
    .join(" ");

export const messageOf = (error: unknown): string =>
  error instanceof ArcgradError ? error.message : String(error);

interface Search<Outcome> {
  readonly settings: readonly Options[];
  scaleOf(outcome: Outcome): ScoreScale;
  /** Once it has passed and one setting has a result, the search ends, also within a run. */
  readonly deadline: number;
  /** It stops with an `InterruptedError` once `isLate` holds. Only `validation` is looked at. */
  attempt(setting: Options, isLate: () => boolean): Promise<Outcome>;
  warn(warning: string): void;
}

/** A tie goes to the earlier setting. One that fails is passed over, unless all do. */
export async function searchBest<Outcome extends { readonly validation?: number }>({
  settings,
  scaleOf,
  deadline,
  attempt,
  warn,
}: Search<Outcome>) {
  let best: { setting: Options; outcome: Outcome } | undefined;
  let tried = 0;
  const failures: [Options, unknown][] = [];
  const isLate = () => best !== undefined && performance.now() >= deadline;
  for (const setting of settings) {
    if (isLate()) break;
    let outcome: Outcome;
    try {
      outcome = await attempt(setting, isLate);
    } catch (error) {
      if (error instanceof InterruptedError && isLate()) break;
      if (error instanceof InterruptedError) throw error;
      failures.push([setting, error]);
      continue;
    }
    tried++;
    if (settings.length > 1 && outcome.validation === undefined) {
      throw new ArcgradError(
        "It has no validation score to search by. Use a split with that part.",
      );
    }
    if (!best || fellBehind(scaleOf(outcome), best.outcome.validation!, outcome.validation!)) {
      best = { setting, outcome };
    }
  }
  if (!best) throw failures[0][1];
  for (const [setting, error] of failures) {
    warn(`${describeOptions(setting)} failed, and was passed over. ${messageOf(error)}`);
  }
  return { ...best, tried: tried + failures.length };
}
