import { resolve } from "node:path";
import type { LoadedData } from "../data/core/dataset.js";
import { asReadUnder } from "../data/kinds/kinds.js";
import { flagOf, type LoadOptions, NO_COLUMN } from "../data/reading/load-options.js";
import { loadData } from "../data/reading/load.js";
import { ArcgradError } from "../ir/errors.js";
import type { SavedRun } from "./read-run.js";
import type { RunPlan } from "./record.js";

const NAMED_COLUMNS = ["sourceColumn", "targetColumn", "weightColumn", "idColumn"] as const;

const withNote = (data: LoadedData, note: string): LoadedData => ({
  ...data,
  notes: [...data.notes, note],
});

/** Data that was read by today's rules, as those of the run's release would have read it. */
export const withRunFeatures = (run: RunPlan, data: LoadedData): LoadedData =>
  asReadUnder(run.data.featureSchema, data);

/**
 * Reads data as `loadData` does, and gives it the run's feature columns. Other data than the run's
 * own is read with the run's names for the columns of ids, ends and weights, if it has them.
 */
export async function loadDataFor(
  run: SavedRun,
  path: string,
  options: LoadOptions = {},
): Promise<LoadedData> {
  const { featureSchema, loadOptions = {}, path: trainedOn } = run.record.data;
  const given = Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  );
  const load = (earlier: LoadOptions) => loadData(path, { ...earlier, ...given, featureSchema });
  if (resolve(path) === trainedOn) return load(loadOptions);

  const { directed, weightColumn } = loadOptions;
  const always = { directed, weightColumn: weightColumn === NO_COLUMN ? NO_COLUMN : undefined };
  const named = NAMED_COLUMNS.filter((name) => loadOptions[name] && !options[name]);
  if (named.length === 0) return load(always);
  const flags = named.map((name) => `${flagOf(name)} ${loadOptions[name]}`).join(" ");
  try {
    const columns = Object.fromEntries(named.map((name) => [name, loadOptions[name]]));
    return withNote(await load({ ...always, ...columns }), `It was read with the run's ${flags}.`);
  } catch (error) {
    if (!(error instanceof ArcgradError)) throw error;
    return withNote(
      await load(always),
      `The run's ${flags} did not fit, so its columns were detected.`,
    );
  }
}
