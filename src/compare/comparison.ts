/** The result of a comparison, and its table. */
import { meanAndDeviation } from "../eval/metrics.js";
import type { TaskName } from "../train/context.js";
import type { OptionValue } from "../train/options.js";
import { describeOptions } from "./search.js";

/** What one method or baseline did on one seed. */
export interface ComparedRun {
  readonly seed: number;
  readonly test: number;
  readonly untrained?: number;
  readonly validation?: number;
  /** Wall time, with scoring. Of a search, that of the chosen setting. */
  readonly seconds: number;
  /** The values that validated best, among the `tried` of all `settings`. */
  readonly search?: {
    readonly chosen: Readonly<Record<string, OptionValue>>;
    readonly tried: number;
    readonly settings: number;
  };
}

/** One method or baseline. The figures are means over the seeds, and absent with an `error`. */
export interface ComparedMethod {
  readonly name: string;
  readonly isBaseline: boolean;
  readonly mean?: number;
  readonly std?: number;
  readonly untrained?: number;
  readonly validation?: number;
  readonly seconds?: number;
  readonly runs: readonly ComparedRun[];
  readonly error?: string;
}

/** What `compare` gives. */
export interface Comparison {
  /** The name of the data. */
  readonly data: string;
  readonly task: TaskName;
  readonly metric: string;
  readonly protocol: string;
  readonly isLowerBetter: boolean;
  /** How many digits of a score are worth showing after the point. */
  readonly decimals: number;
  readonly seeds: readonly number[];
  /** The methods in the order given, and then the baselines. */
  readonly results: readonly ComparedMethod[];
  readonly warnings: readonly string[];
}

export function summarizeRuns(
  name: string,
  isBaseline: boolean,
  runs: readonly ComparedRun[],
): ComparedMethod {
  function meanOf(figure: "untrained" | "validation" | "seconds") {
    const values = runs.flatMap((run) => run[figure] ?? []);
    return values.length > 0 ? meanAndDeviation(values).mean : undefined;
  }
  const { mean, deviation: std } = meanAndDeviation(runs.map(({ test }) => test));
  const [untrained, validation] = [meanOf("untrained"), meanOf("validation")];
  return { name, isBaseline, mean, std, untrained, validation, seconds: meanOf("seconds"), runs };
}

export const labelOf = ({ name, isBaseline }: ComparedMethod): string =>
  isBaseline ? `${name} (baseline)` : name;

export function headingOf({ metric, protocol, seeds, isLowerBetter }: Comparison): string {
  const over = seeds.length > 1 ? `over ${seeds.length} seeds` : `seed ${seeds[0]}`;
  const better = isLowerBetter ? "Lower" : "Higher";
  return `Test ${metric}, protocol ${protocol}, ${over}. ${better} is better.`;
}

/** The header, and then a row for each result. */
export function cellsOf({ results, seeds, decimals }: Comparison): string[][] {
  const shown = (value?: number) => value?.toFixed(decimals) ?? "";
  const rows = results.map((result) => {
    const { mean, std, untrained, validation, seconds } = result;
    const spread = seeds.length > 1 ? ` ± ${shown(std)}` : "";
    const score = mean === undefined ? "failed" : `${shown(mean)}${spread}`;
    return [labelOf(result), score, shown(untrained), shown(validation), seconds?.toFixed(1) ?? ""];
  });
  return [["method", "trained", "untrained", "validation", "seconds"], ...rows];
}

/** A sentence for each search. */
export const choicesOf = ({ results }: Comparison): string[] =>
  results.flatMap(({ name, runs }) =>
    runs.flatMap(({ seed, search }) =>
      search
        ? `${name}, seed ${seed}: chose ${describeOptions(search.chosen)} on validation, ` +
          `after ${search.tried} of ${search.settings} settings.`
        : [],
    ),
  );

/** Makes the function that gives the length of a score's bar, from 0 to 1. Bars start at 0. */
export function barScale({ results }: Comparison): (score: number) => number {
  const longest = Math.max(...results.map(({ mean = 0, std = 0 }) => mean + std));
  return (score) => (longest > 0 ? Math.max(score, 0) / longest : 0);
}
