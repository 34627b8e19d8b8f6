/** Runs methods and the baselines on the same splits and seeds. */
import type { LoadedData } from "../data/core/dataset.js";
import { described, requireWithin } from "../dsl/checks.js";
import { ArcgradError } from "../ir/errors.js";
import { fail } from "../ir/origin.js";
import { domainOf, scaleOf } from "../train/domains/domain-of.js";
import { InterruptedError, type Progress } from "../train/loop.js";
import { isMethod, type Method } from "../train/method.js";
import type { OptionValue } from "../train/options.js";
import { checkSettings, inSession, prepare, type Prepared } from "../train/prepare.js";
import { type Metric, trainPrepared, type TrainSettings } from "../train/train.js";
import { FELL_BEHIND, fellBehind } from "../train/warnings/outcome.js";
import { type ComparedMethod, type ComparedRun, type Comparison } from "./comparison.js";
import { summarizeRuns } from "./comparison.js";
import { commonSettings, type Entrant, entrantsOf, gridOf, type Options } from "./entrants.js";
import { describeOptions, messageOf, searchBest, settingsOf } from "./search.js";

/**
 * The settings of `train`, and these. `structure` and `pretrained` go to the methods that take them.
 * An option's name may be `METHOD.OPTION`.
 */
export interface CompareSettings extends Omit<
  TrainSettings,
  "options" | "evaluate" | "scoreRawFeatures" | "onStep"
> {
  /** How many seeds, from `seed` up. Default 1. */
  readonly seeds?: number;
  /** Each goes to the methods that have it. */
  readonly options?: Readonly<Record<string, OptionValue>>;
  /** The values to try for each option. Every seed chooses among them by its own validation part. */
  readonly search?: Readonly<Record<string, readonly OptionValue[]>>;
  /** Seconds for all searches together. Each finishes one setting in any case. Default: no limit. */
  readonly budget?: number;
  /** Is told in a few words what starts now. */
  readonly onRun?: (title: string) => void;
  readonly onStep?: (progress: Progress) => void;
}

interface Plan extends Entrant {
  /** One for a method that has nothing to search. */
  readonly settings: readonly Options[];
  readonly searched: readonly string[];
}

const secondsSince = (start: number): number => (performance.now() - start) / 1000;

class Contest {
  readonly warnings = new Set<string>();
  readonly baselines = new Map<string, ComparedRun[]>();
  /** What the first result was scored by, as all others must be. */
  scoring?: Omit<Comparison, "data" | "seeds" | "results" | "warnings">;
  private readonly seedsWithBaselines = new Set<number>();
  private secondsLeft: number;

  constructor(
    private readonly data: LoadedData,
    private readonly settings: CompareSettings,
    private readonly seeds: readonly number[],
    private searchesLeft: number,
  ) {
    this.secondsLeft = settings.budget ?? Infinity;
  }

  async run(plan: Plan): Promise<ComparedMethod> {
    const { name, searched } = plan;
    const runs: ComparedRun[] = [];
    try {
      for (const seed of this.seeds) runs.push(await this.runSeed(plan, seed));
    } catch (error) {
      if (error instanceof InterruptedError) throw error;
      if (searched.length > 0) this.searchesLeft -= this.seeds.length - runs.length - 1;
      this.warnings.add(`${name} has no result. ${messageOf(error)}`);
      return { name, isBaseline: false, runs, error: messageOf(error) };
    }
    const result = summarizeRuns(name, false, runs);
    if (fellBehind(this.scoring!, result.mean!, result.untrained!)) {
      this.warnings.add(`${name}: ${FELL_BEHIND}`);
    }
    return result;
  }

  /** A seed's validation items are test items of other seeds, so no choice is shared among them. */
  private async runSeed(plan: Plan, seed: number): Promise<ComparedRun> {
    const { name, form, settings, searched } = plan;
    const isSearch = searched.length > 0;
    const start = performance.now();
    const allowed = isSearch ? this.secondsLeft / this.searchesLeft-- : Infinity;
    const warn = (text: string) =>
      this.warnings.add(this.data.warnings?.includes(text) ? text : `${name}: ${text}`);
    const varied = (options: Options) => Object.fromEntries(searched.map((k) => [k, options[k]]));
    let count = 0;
    const { setting, outcome, tried } = await searchBest({
      settings,
      deadline: start + 1000 * allowed,
      warn,
      attempt: (options, isLate) => {
        const which = `, ${++count} of ${settings.length}: ${describeOptions(varied(options))}`;
        this.settings.onRun?.(`${name}, seed ${seed}${isSearch ? which : ""}`);
        return this.train(plan, { seed, options }, isLate);
      },
      scaleOf: (metric) => scaleOf(form, metric),
    }).finally(() => (this.secondsLeft -= isSearch ? secondsSince(start) : 0));

    const { test, untrained, validation, seconds, prepared, warnings } = outcome;
    this.checkScoring(prepared, outcome);
    for (const text of warnings) if (text !== FELL_BEHIND) warn(text);
    await this.scoreBaselines(prepared, seed);
    const search = { chosen: varied(setting), tried, settings: settings.length };
    return { seed, test, untrained, validation, seconds, ...(isSearch && { search }) };
  }

  private async train({ method, form }: Plan, own: TrainSettings, isLate: () => boolean) {
    const { pretrained, structure, signal } = this.settings;
    const given = {
      ...this.settings,
      ...own,
      pretrained: form.takesPretrained ? pretrained : undefined,
    };
    const settings = {
      ...given,
      structure: structure && domainOf(form).takesStructure?.(this.data, given),
      evaluate: true,
      scoreBaseline: false,
      signal: {
        get aborted() {
          return signal?.aborted || isLate();
        },
      },
    };
    const prepared = prepare(method, this.data, settings);
    const withoutFiles = { ...prepared, task: { ...prepared.task, files: undefined } };
    const { metric, warnings } = await trainPrepared(withoutFiles, settings);
    return { ...metric!, warnings, prepared, seconds: secondsSince(prepared.startedAt) };
  }

  private checkScoring(
    { form, task: { name: task, metric, protocol } }: Prepared,
    score: Metric,
  ): void {
    const first = (this.scoring ??= { task, metric, protocol, ...scaleOf(form, score) });
    if (first.metric === metric && first.protocol === protocol) return;
    throw new ArcgradError(
      `It is scored by ${metric} (${protocol}), and the others by ${first.metric} ` +
        `(${first.protocol}). Give a task and a split that suit all.`,
    );
  }

  private async scoreBaselines(prepared: Prepared, seed: number): Promise<void> {
    const { baselines } = prepared.task;
    if (!baselines || this.seedsWithBaselines.has(seed)) return;
    this.seedsWithBaselines.add(seed);
    this.settings.onRun?.(`baselines, seed ${seed}`);
    // The probe needs a session, but none of the model's weights.
    await inSession({ ...prepared, open: () => prepared.open([]) }, async (session) => {
      for (const { name, compute } of baselines()) {
        const start = performance.now();
        const { test, validation } = await compute().score(session);
        const run = { seed, test, validation, seconds: secondsSince(start) };
        this.baselines.set(name, [...(this.baselines.get(name) ?? []), run]);
      }
    });
  }
}

function checkArguments(methods: Readonly<Record<string, Method>>, settings: CompareSettings) {
  const all = Array.isArray(methods) ? [] : Object.values(methods ?? {});
  if (all.length === 0 || !all.every(isMethod)) {
    fail(
      "compare",
      `expected methods by name, as in { auto, bgrl }, but got ${described(methods)}`,
    );
  }
  checkSettings("compare", all[0], settings, ["seeds", "search", "budget", "onRun"]);
  const { seeds = 1, budget, search = {}, pretrained } = settings;
  requireWithin("compare", { seeds }, { from: 1, whole: true });
  if (budget !== undefined) requireWithin("compare", { budget }, { above: 0 });
  if (budget !== undefined && Object.keys(search).length === 0) {
    throw new ArcgradError("A budget limits a search, but nothing is searched. Add --search.");
  }
  if (pretrained && !all.some(({ takesPretrained }) => takesPretrained)) {
    throw new ArcgradError(`None of the methods starts from weights such as ${pretrained.name}.`);
  }
}

/**
 * Scores methods, given by name as in `{ auto, bgrl }`, and the classical baselines on the same
 * splits and seeds. A method that fails gets an `error` and a warning. It throws only if all fail.
 */
export async function compare(
  methods: Readonly<Record<string, Method>>,
  data: LoadedData,
  settings: CompareSettings = {},
): Promise<Comparison> {
  checkArguments(methods, settings);
  const { seed = 0, seeds: count = 1, options = {}, search = {} } = settings;
  const seeds = Array.from({ length: count }, (_, k) => seed + k);
  const entrants = entrantsOf(methods, data);
  const plans = entrants.map((entrant): Plan => {
    const grid = gridOf(entrant, entrants, options, search);
    const searched = Object.keys(grid).filter((name) => grid[name].length > 1);
    return { ...entrant, settings: settingsOf(grid), searched };
  });
  const searches = count * plans.filter(({ searched }) => searched.length > 0).length;
  const common = commonSettings(entrants, data, settings, searches > 0);

  const contest = new Contest(data, { ...settings, ...common }, seeds, searches);
  const results: ComparedMethod[] = [];
  for (const plan of plans) results.push(await contest.run(plan));
  const warnings = [...contest.warnings];
  if (results.every(({ error }) => error !== undefined)) {
    throw new ArcgradError(results.map(({ name, error }) => `${name}: ${error}`).join("\n"));
  }
  for (const [name, runs] of contest.baselines) results.push(summarizeRuns(name, true, runs));
  return { data: data.name, ...contest.scoring!, seeds, results, warnings };
}
