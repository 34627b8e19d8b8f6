import type fc from "fast-check";
import type { BackendName } from "../backends/engine.js";
import { described, requireKnown } from "../dsl/checks.js";
import { checkSeed } from "../dsl/random.js";
import type { AnyTensor } from "../dsl/tensor.js";
import type { Modules, Tree } from "../dsl/tree.js";
import { ArcgradError } from "../ir/errors.js";
import { isMethod, type Method } from "../train/method.js";
import type { Defaults, OptionsOf } from "../train/options.js";
import { requireWhole } from "./arbitraries/options.js";
import { type Deadlines, shareTime } from "./budget.js";
import { type GraphFunction, graphFunctionSubject, type GraphSource } from "./function-subjects.js";
import { tensorFunctionSubject } from "./function-subjects.js";
import { type MethodSource, methodSubjects } from "./method-subject.js";
import { backends } from "./properties/backends.js";
import { batching } from "./properties/batching.js";
import { finite } from "./properties/finite.js";
import { gradients } from "./properties/gradients.js";
import { edgeOrder, relabelling } from "./properties/permutation.js";
import { CheckError, type CheckProgress, type CheckReport } from "./report.js";
import { type PropertyName, propertyNames } from "./report.js";
import { search, type SearchSettings, withKeptTrials } from "./search.js";
import { isArbitrary, type Subject } from "./subject.js";
import type { Property } from "./trial.js";
import { tryExtremes, withOwnWarnings } from "./warnings.js";

/** The options that every check takes. */
export interface CheckOptions {
  /** Decides the inputs, the parameters and the directions. Default 0. */
  readonly seed?: number;
  /** How many inputs to try. Default 20, or 2 sets of directions for an input that is given. */
  readonly runs?: number;
  /** From a failure's message: runs only that input. */
  readonly replay?: string;
  /** The highest derivative to check. Default 1. */
  readonly order?: number;
  /** What to compare with the interpreter. Default ["auto"]. */
  readonly backends?: readonly (BackendName | "auto")[];
  /** The properties that `runChecks` and `checkAll` run. Default: all. */
  readonly only?: readonly PropertyName[];
  /** Seconds after which no further input is tried. A report says what that left out. Default: no limit. */
  readonly budget?: number;
  /** Called before each input. */
  readonly onProgress?: (progress: CheckProgress) => void;
}

interface FunctionOptions extends CheckOptions {
  /** Names the parameters. Default: the function itself, which suits a layer. */
  readonly modules?: Modules;
}

/** A check takes a method, a function or layer of a graph, or a function of tensors. */
export interface Check<Result> {
  <D extends Defaults>(
    method: Method<D>,
    options?: CheckOptions & Omit<MethodSource, "options"> & { options?: Partial<OptionsOf<D>> },
  ): Promise<Result>;
  (f: GraphFunction, options?: FunctionOptions & GraphSource & { inputs?: never }): Promise<Result>;
  <Args extends AnyTensor[]>(
    f: (...args: NoInfer<Args>) => Tree,
    options: FunctionOptions & { inputs: fc.Arbitrary<Args> | readonly [...Args] },
  ): Promise<Result>;
}

type AnyOptions = FunctionOptions &
  MethodSource & { inputs?: fc.Arbitrary<readonly AnyTensor[]> | readonly AnyTensor[] };

const OPTIONS = [
  ...["seed", "runs", "replay", "order", "backends", "only", "budget", "onProgress"],
  ...["modules", "inputs", "graphs", "features", "edgeFeatures", "options", "task"],
] as const;

const properties: Record<PropertyName, Property> = {
  finite,
  gradients,
  relabelling,
  edgeOrder,
  batching,
  backends,
};

function subjectsOf(target: unknown, options: AnyOptions): Subject[] {
  const { inputs, modules } = options;
  if (isMethod(target)) return methodSubjects(target, options);
  if (typeof target !== "function") {
    throw new ArcgradError("A check takes a method, a layer, or a function that builds tensors.");
  }
  if (!inputs) return [graphFunctionSubject(target as GraphFunction, options, modules)];
  if (Array.isArray(inputs) || isArbitrary(inputs)) {
    return [tensorFunctionSubject(target as () => Tree, inputs, modules)];
  }
  throw new ArcgradError("inputs must be a list of tensors, or come from tensors([...]).");
}

type Settings = Omit<SearchSettings, "deadlines" | "onInput"> & Pick<CheckOptions, "onProgress">;

function settingsOf(options: CheckOptions, { inputs }: Subject): Settings {
  const { seed = 0, runs = isArbitrary(inputs) ? 20 : 2, order = 1, replay } = options;
  const { backends: chosen = ["auto"] } = options;
  checkSeed("check", seed);
  requireWhole("runs", runs, 1);
  requireWhole("order", order, 1);
  requireWhole("The number of back ends", chosen.length, 1);
  if (replay !== undefined && !/^\d+(:\d+)*$/.test(replay)) {
    throw new ArcgradError(`replay must look like "3:0:1", but is "${replay}".`);
  }
  return { seed, runs, order, replay, backends: chosen, onProgress: options.onProgress };
}

async function reportsOn(
  subject: Subject,
  only: readonly PropertyName[],
  { onProgress, ...shared }: Settings,
  nextDeadlines: () => Deadlines,
): Promise<CheckReport[]> {
  const { form, options } = subject;
  const watched = withOwnWarnings(subject);
  const reports: (CheckReport & { warnings: string[] })[] = [];
  const warned = new Set<PropertyName>();
  for (const property of only) {
    const settings: SearchSettings = {
      ...shared,
      deadlines: nextDeadlines(),
      onInput: (progress) => onProgress?.({ property, form, ...progress }),
    };
    const finding = await search(watched, properties[property], settings);
    // One overflow breaks every property, so the first warning is enough.
    const goesOn = finding.status === "passed" && warned.size === 0;
    const extremes = goesOn
      ? await tryExtremes(subject, property, properties[property], settings)
      : {};
    const warnings = extremes.warning ? [extremes.warning] : [];
    if (extremes.warning) warned.add(property);
    const cutShort = [finding.cutShort, extremes.cutShort].filter(Boolean).join(", and ");
    if (cutShort) {
      const title = `${property}${form ? ` on ${form}` : ""}`;
      warnings.push(
        `The time budget cut ${title} short: ${cutShort}. Give a larger --budget, or make the method smaller with its trait \`small\`.`,
      );
    }
    reports.push({ property, form, options, ...finding, warnings, ...(cutShort && { cutShort }) });
  }
  reports[0].warnings.unshift(...watched.warnings());
  return reports;
}

async function run(target: unknown, options: AnyOptions = {}): Promise<CheckReport[]> {
  requireKnown("check", options, OPTIONS);
  const { only = propertyNames, budget = Infinity } = options;
  if (!(typeof budget === "number" && budget > 0)) {
    throw new ArcgradError(
      `budget must be a number of seconds above 0, but is ${described(budget)}.`,
    );
  }
  if (only.length === 0 || only.some((name) => !propertyNames.includes(name))) {
    throw new ArcgradError(`only must list some of ${propertyNames.join(", ")}, not [${only}].`);
  }
  const reports: CheckReport[] = [];
  const subjects = subjectsOf(target, options);
  const nextDeadlines = shareTime(budget, subjects.length * only.length);
  for (const each of subjects) {
    const subject = only.length > 1 ? withKeptTrials(each) : each;
    reports.push(...(await reportsOn(subject, only, settingsOf(options, subject), nextDeadlines)));
  }
  return reports;
}

/** Throws if a property fails, or if all are skipped, since then nothing was checked. */
const asserting =
  (only?: PropertyName) =>
  async (target: unknown, options: AnyOptions = {}): Promise<CheckReport[]> => {
    const reports = await run(target, only ? { ...options, only: [only] } : options);
    const failed = reports.filter(({ status }) => status === "failed");
    if (failed.length > 0) throw new CheckError(failed);
    if (reports.every(({ status }) => status === "skipped")) throw new CheckError(reports);
    return reports;
  };

/** Runs every property and gives a report for each. A failure is reported, not thrown. */
export const runChecks: Check<CheckReport[]> = run;

/** Runs every property that applies, and throws a `CheckError` if any fails. */
export const checkAll: Check<CheckReport[]> = asserting();

/** Reverse mode must agree with f64 central differences and with forward mode. */
export const checkGradients: Check<CheckReport[]> = asserting("gradients");

/** Values, gradients and a method's updates must be finite in f32. */
export const checkFinite: Check<CheckReport[]> = asserting("finite");

/** The outputs must follow a relabelling of the nodes. */
export const checkRelabelling: Check<CheckReport[]> = asserting("relabelling");

/** The order of the edges must not matter. */
export const checkEdgeOrder: Check<CheckReport[]> = asserting("edgeOrder");

/** A batch must give what its graphs give one by one. */
export const checkBatching: Check<CheckReport[]> = asserting("batching");

/** Compiled values and gradients must equal those of the interpreter. */
export const checkBackends: Check<CheckReport[]> = asserting("backends");
