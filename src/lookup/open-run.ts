import { readRun, type SavedRun } from "../runs/read-run.js";
import { formOfRun, optionsInEffect } from "../runs/run-options.js";
import { settableOptions } from "../train/method.js";
import { papers, shippedMethod } from "./catalogue.js";

/**
 * Reads a folder that `--out` or `trainRun` wrote, in this or an earlier release, as of its latest
 * checkpoint. It changes no file, and runs no code that the folder names.
 */
export async function openRun(folder: string): Promise<SavedRun> {
  const run = readRun(folder);
  const { record } = run;
  if (record.methodFile || !Object.hasOwn(papers, record.method)) return run;
  const form = formOfRun(await shippedMethod(record.method), record);
  // A method of one's own may have been saved under the name of a shipped one.
  if (!form || Object.keys(record.options).some((name) => !(name in settableOptions(form))))
    return run;
  return { ...run, record: { ...record, options: optionsInEffect(form, record) } };
}
