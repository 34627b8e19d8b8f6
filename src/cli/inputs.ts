/** From flags to a data set and to settings. */
import type { Dataset } from "../data/dataset.js";
import { builtInDataset } from "../data/generate.js";
import { loadDataset } from "../data/load.js";
import { ArcgradError } from "../ir/errors.js";
import type { Method } from "../train/method.js";
import { type OptionValue, parseOption } from "../train/options.js";
import type { TrainSettings } from "../train/train.js";
import type { DataFlags, MethodFlags } from "./flags.js";
import { tell } from "./output.js";

export async function datasetFor({ data }: DataFlags): Promise<Dataset> {
  if (data !== undefined) return loadDataset(data);
  tell("Using the built-in generated graph. Give --data PATH for your own.");
  return builtInDataset();
}

export function settingsFor({ defaults }: Method, flags: MethodFlags): TrainSettings {
  const options: Record<string, OptionValue> = {};
  for (const assignment of flags.set ?? []) {
    const [, name, text] = /^([^=]*)=(.*)$/s.exec(assignment) ?? [];
    if (name === undefined) {
      throw new ArcgradError(
        `--set needs NAME=VALUE, as in --set rate=0.01, but got "${assignment}".`,
      );
    }
    options[name.trim()] = parseOption(defaults, name.trim(), text);
  }
  if (flags.steps !== undefined) options.steps = flags.steps;
  return { options, backend: flags.backend, seed: flags.seed, split: flags.split };
}
