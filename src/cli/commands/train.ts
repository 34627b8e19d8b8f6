import { kindOf } from "../../data/kinds/kinds.js";
import { ArcgradError } from "../../ir/errors.js";
import { isSourceFile, loadMethod } from "../../lookup/load-method.js";
import type { StoreSettings } from "../../runs/run-store.js";
import { domainOf, scaleOf } from "../../train/domains/domain-of.js";
import { formFor } from "../../train/method.js";
import { settleOptions } from "../../train/settle.js";
import { isScored } from "../../train/tasks/create-task.js";
import { trainWithoutFiles } from "../../train/train.js";
import type { MethodFlags } from "../flags.js";
import { datasetFor, settingsFor } from "../inputs.js";
import { printResult, printWarnings, tell } from "../output.js";
import { progressBar } from "../progress.js";
import type { RunOrigin } from "../saving.js";
import { describe, type Run, summarize } from "../train-summary.js";
import { withFileWarnings } from "../types/file-warnings.js";
import { keepYoungHeapSmall } from "../usage.js";

export interface TrainFlags extends MethodFlags, Partial<StoreSettings> {
  readonly seeds: number;
  readonly eval: boolean;
  readonly structure: boolean;
  readonly from?: string;
}

const FITTED =
  "Positions and roles are fitted in place of the structural features. --no-structure keeps those.";

/** The method and the data. With --from, both default to those of that run. */
async function subjectOf(chosen: string | undefined, flags: TrainFlags) {
  if (flags.from !== undefined)
    return (await import("../continuing.js")).continued(flags.from, chosen, flags);
  const nameOrFile = chosen ?? "auto";
  const { name, method } = await loadMethod(nameOrFile);
  const methodFile = isSourceFile(nameOrFile) ? nameOrFile : undefined;
  return { method, origin: { name, methodFile }, loadData: () => datasetFor(flags, method) };
}

/** Saving is loaded only for --out, and refuses a folder that is in use before any data is read. */
async function trainerFor(origin: RunOrigin, flags: TrainFlags): Promise<typeof trainWithoutFiles> {
  const { out, from, resume, overwrite, checkpointEvery } = flags;
  if (out !== undefined) {
    return (await import("../saving.js")).savingTrainer(origin, { ...flags, out });
  }
  const aboutFolder = { from, resume, overwrite, "checkpoint-every": checkpointEvery };
  const [flag] = Object.entries(aboutFolder).find(([, value]) => value) ?? [];
  if (!flag) return trainWithoutFiles;
  throw new ArcgradError(`--${flag} is about the folder of a run. Add --out FOLDER.`);
}

async function trainAndPrint(
  chosen: string | undefined,
  given: TrainFlags,
  ofFile: () => Promise<string[]>,
) {
  const { out, resume } = given;
  const flags =
    resume && out ? (await import("../saving.js")).withRulesOfRun({ ...given, out }) : given;
  const { method, origin, loadData } = await subjectOf(chosen, flags);
  const { name } = origin;
  const trainer = await trainerFor(origin, flags);
  const dataset = await loadData();
  const settings = await settingsFor(method, flags, dataset);
  tell(`${name} on ${dataset.name}: ${kindOf(dataset).summary(dataset)}`);
  for (const note of dataset.notes) tell(`  ${note}`);
  const form = formFor(method, dataset);
  const { note } = settleOptions(form, dataset, settings.options);
  const domain = domainOf(form);
  const structure = flags.structure && domain.takesStructure?.(dataset, settings);
  // A run that goes on keeps what it chose then.
  const isNew = !flags.resume && flags.from === undefined;
  if (isNew && note) tell(note);
  if (isNew && structure) tell(FITTED);
  if (form.takesPretrained && !settings.pretrained) {
    tell("No --pretrained was given, so the backbone has random weights.");
  }
  const evaluate = flags.eval && isScored(form, dataset, settings);
  const scoringNote = flags.eval && !flags.task && domain.scoringNote?.(dataset, evaluate);
  if (scoringNote) tell(scoringNote);

  keepYoungHeapSmall();
  const runs: Run[] = [];
  for (let seed = flags.seed; seed < flags.seed + flags.seeds; seed++) {
    const bar = progressBar(`seed ${seed}`);
    const training = trainer(method, dataset, {
      ...settings,
      seed,
      structure,
      evaluate,
      onStep: bar.update,
    });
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
  const scale = scaleOf(form, runs[0].metric);
  const summary = summarize(name, runs, scale, flags.out);
  // A reader gets the result at once, even if the types are still being checked.
  const print = (value: object) => printResult(flags.json, value, () => describe(summary, scale));
  if (!flags.json) print(summary);
  const warnings = [...new Set([...summary.warnings, ...(await ofFile())])];
  if (flags.json) print({ ...summary, warnings });
  printWarnings(warnings);
}

export const trainCommand = (chosen: string | undefined, flags: TrainFlags): Promise<void> =>
  withFileWarnings(chosen, (ofFile) => trainAndPrint(chosen, flags, ofFile));
