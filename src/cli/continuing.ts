/** `train --from`: the method and the data of a finished run. */
import { ArcgradError } from "../ir/errors.js";
import { isSourceFile } from "../lookup/load-method.js";
import { openRun } from "../lookup/open-run.js";
import { methodOfRun } from "../lookup/run-method.js";
import { sourceOf } from "../runs/record.js";
import type { DataFlags } from "./flags.js";
import { dataForRun } from "./saved-run.js";
import type { RunOrigin } from "./saving.js";

export async function continued(folder: string, chosen: string | undefined, flags: DataFlags) {
  const from = await openRun(folder);
  const { method: name, methodFile, data } = from.record;
  const file = chosen !== undefined && isSourceFile(chosen) ? chosen : undefined;
  if (chosen !== undefined && !file && chosen.toLowerCase() !== name) {
    throw new ArcgradError(
      `${folder} is a run of ${name}, not of ${chosen}. Leave out the method.`,
    );
  }
  const method = await methodOfRun(from, file, "name its file, as in arcgrad train FILE.ts --from");
  const path = sourceOf(from.record);
  const source = path === undefined ? undefined : { path, options: data.loadOptions };
  const origin: RunOrigin = { name, methodFile: file ?? methodFile?.path, from, source };
  return { method, origin, loadData: () => dataForRun(from, method, flags) };
}
