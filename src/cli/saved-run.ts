/** From the folder of a run to data for it. */
import type { LoadedData } from "../data/core/dataset.js";
import { ArcgradError } from "../ir/errors.js";
import { loadDataFor } from "../runs/load-data-for.js";
import type { SavedRun } from "../runs/read-run.js";
import { sourceOf } from "../runs/record.js";
import type { Method } from "../train/method.js";
import type { DataFlags } from "./flags.js";
import { datasetFor, loadOptionsFor } from "./inputs.js";

/** Without --data, the data that the run was trained on. */
export async function dataForRun(
  run: SavedRun,
  method: Method,
  flags: DataFlags,
): Promise<LoadedData> {
  const path = flags.data ?? sourceOf(run.record);
  if (path !== undefined) return loadDataFor(run, path, loadOptionsFor(flags));
  const example = await datasetFor(flags, method);
  if (example.name === run.record.data.name) return example;
  throw new ArcgradError(`${run.folder} does not say where its data is. Add --data PATH.`);
}
