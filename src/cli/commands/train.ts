import { kindOf } from "../../data/kinds/kinds.js";
import { ArcgradError } from "../../ir/errors.js";
import { loadMethod } from "../../lookup/load-method.js";
import type { StoreSettings } from "../../runs/run-store.js";
import { domainOf } from "../../train/domains/domain-of.js";
import { formFor } from "../../train/method.js";
import { settleOptions } from "../../train/settle.js";
import { isScored } from "../../train/tasks/create-task.js";
import { trainWithoutFiles } from "../../train/train.js";
import type { MethodFlags } from "../flags.js";
import { datasetFor, settingsFor } from "../inputs.js";
import { printResult, printWarnings, tell } from "../output.js";
import { progressBar } from "../progress.js";
import { describe, type Run, summarize } from "../train-summary.js";
import { keepYoungHeapSmall } from "../usage.js";

export interface TrainFlags extends MethodFlags, Partial<StoreSettings> {
  readonly seeds: number;
  readonly eval: boolean;
}

/** Saving is loaded only for --out, and refuses a folder that is in use before any data is read. */
async function trainerFor(
  name: string,
  nameOrFile: string,
  flags: TrainFlags,
): Promise<typeof trainWithoutFiles> {
  const { out, resume, overwrite, checkpointEvery } = flags;
  if (out !== undefined) {
    return (await import("../saving.js")).savingTrainer(name, nameOrFile, { ...flags, out });
  }
  if (!resume && !overwrite && !checkpointEvery) return trainWithoutFiles;
  const flag = resume ? "--resume" : overwrite ? "--overwrite" : "--checkpoint-every";
  throw new ArcgradError(`${flag} is about the folder of a run. Add --out FOLDER.`);
}

export async function trainCommand(nameOrFile: string, flags: TrainFlags): Promise<void> {
  const { name, method } = await loadMethod(nameOrFile);
  const trainer = await trainerFor(name, nameOrFile, flags);
  const dataset = await datasetFor(flags, method);
  const settings = await settingsFor(method, flags, dataset);
  tell(`${name} on ${dataset.name}: ${kindOf(dataset).summary(dataset)}`);
  for (const note of dataset.notes) tell(`  ${note}`);
  const form = formFor(method, dataset);
  const { note } = settleOptions(form, dataset, settings.options);
  if (note) tell(note);
  if (form.takesPretrained && !settings.pretrained) {
    tell("No --pretrained was given, so the backbone has random weights.");
  }
  const evaluate = flags.eval && isScored(form, dataset, settings);
  const domain = domainOf(form);
  const scoringNote = flags.eval && !flags.task && domain.scoringNote?.(dataset, evaluate);
  if (scoringNote) tell(scoringNote);

  keepYoungHeapSmall();
  const runs: Run[] = [];
  for (let seed = flags.seed; seed < flags.seed + flags.seeds; seed++) {
    const bar = progressBar(`seed ${seed}`);
    const training = trainer(method, dataset, { ...settings, seed, evaluate, onStep: bar.update });
    const result = await training.finally(bar.stop);
    const { backend, device, task, losses, phaseLosses, stepMs, firstStepMs, metric, warnings } =
      result;
    runs.push({
      backend,
      device,
      task,
      losses,
      phaseLosses,
      stepMs,
      firstStepMs,
      metric,
      warnings,
    });
  }
  const summary = summarize(name, runs, domain.scale, flags.out);
  printResult(flags.json, summary, () => describe(summary, domain.scale));
  printWarnings(summary.warnings);
}
