/** From the folder of a run to its method. */
import { existsSync, realpathSync } from "node:fs";
import { sep } from "node:path";
import { ArcgradError } from "../ir/errors.js";
import { hashOfFile } from "../runs/fingerprint.js";
import type { SavedRun } from "../runs/open-run.js";
import type { Method } from "../train/method.js";
import { papers } from "./catalogue.js";
import { loadMethod } from "./load-method.js";

/** A folder may come from anyone, so it can name only a file outside itself, as that was then. */
function methodNamedBy({ folder, record: { method, methodFile } }: SavedRun): string {
  const refuse = (cause: string) =>
    new ArcgradError(`${folder} was trained with ${cause}. Name its file with --method FILE.ts.`);
  if (!methodFile) {
    if (Object.hasOwn(papers, method)) return method;
    throw refuse(`${JSON.stringify(method)}, which does not ship with Arcgrad`);
  }
  const { path = "", sha256 } = methodFile;
  if (!existsSync(path)) throw refuse(`${path}, which is not there`);
  if (realpathSync(path).startsWith(realpathSync(folder) + sep)) {
    throw refuse(`${path}, and no code in a run's folder is run unasked`);
  }
  if (hashOfFile(path) !== sha256) throw refuse(`${path}, which has changed since`);
  return path;
}

/** `chosen` is the value of --method. */
export async function methodOfRun(run: SavedRun, chosen?: string): Promise<Method> {
  return (await loadMethod(chosen ?? methodNamedBy(run))).method;
}
