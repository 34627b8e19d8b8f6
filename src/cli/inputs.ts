/** From flags to a data set and to settings. */
import type { LoadedData } from "../data/core/dataset.js";
import { LOAD_FLAGS, type LoadOptions } from "../data/reading/load-options.js";
import { loadPretrained } from "../data/reading/load-pretrained.js";
import { loadData } from "../data/reading/load.js";
import { described } from "../dsl/checks.js";
import { ArcgradError } from "../ir/errors.js";
import { demoData, demoName } from "../train/domains/domain-of.js";
import { formFor, type Method, settableOptions } from "../train/method.js";
import { type Defaults, type OptionValue, parseOption } from "../train/options.js";
import type { TrainSettings } from "../train/train.js";
import type { DataFlags, MethodFlags } from "./flags.js";
import { tell } from "./output.js";

/** Those of the flags that say how to read the data. */
export const loadOptionsFor = (flags: DataFlags): LoadOptions => ({
  ...Object.fromEntries(LOAD_FLAGS.map(({ name }) => [name, flags[name]])),
  ...(flags.types && { types: flags.types }),
});

/** For a command that was given no data to read. */
export function refuseReadingFlags(flags: DataFlags): void {
  const given = [flags, ...Object.values<LoadOptions>(flags.types ?? {})];
  const stray = LOAD_FLAGS.find(({ name }) => given.some((own) => own[name] !== undefined));
  if (stray) throw new ArcgradError(`${stray.flag} says how to read data. Add --data PATH.`);
}

/** Without `--data`, generated data of the kind that `method` takes. */
export async function datasetFor(flags: DataFlags, method?: Method): Promise<LoadedData> {
  if (flags.data !== undefined) return loadData(flags.data, loadOptionsFor(flags));
  refuseReadingFlags(flags);
  tell(`Using ${demoName(method)}. Give --data PATH for your own.`);
  return demoData(method);
}

/** Reads each NAME=VALUE of --set. */
export function optionsFor(defaults: Defaults, assignments: readonly string[] = []) {
  const options: Record<string, OptionValue> = {};
  for (const assignment of assignments) {
    const [, name, text] = /^([^=]*)=(.*)$/s.exec(assignment) ?? [];
    if (name === undefined) {
      throw new ArcgradError(
        `--set needs NAME=VALUE, as in --set rate=0.01, but got ${described(assignment)}.`,
      );
    }
    options[name.trim()] = parseOption(defaults, name.trim(), text);
  }
  return options;
}

/** Options are those of the method's form for `dataset`, or else of its first form. */
export async function settingsFor(
  method: Method,
  flags: MethodFlags,
  dataset?: LoadedData,
): Promise<TrainSettings> {
  const defaults = settableOptions(dataset ? formFor(method, dataset) : method);
  const options = optionsFor(defaults, flags.set);
  if (flags.steps !== undefined) options.steps = flags.steps;
  const { batchSize, fanout } = flags;
  const isOption = batchSize !== undefined && "batchSize" in defaults;
  if (isOption) options.batchSize = batchSize;
  const sampling = fanout || (batchSize && !isOption) ? { batchSize, fanout } : undefined;
  const { labelNoise, asymmetricLabelNoise, featureNoise, extraEdges, evasion } = flags;
  const corrupt = { labelNoise, asymmetricLabelNoise, featureNoise, extraEdges, evasion };
  const { backend, seed, split, task, metric, svm, debug } = flags;
  const pretrained = flags.pretrained ? await loadPretrained(flags.pretrained) : undefined;
  return { options, backend, seed, split, task, metric, svm, corrupt, pretrained, sampling, debug };
}
