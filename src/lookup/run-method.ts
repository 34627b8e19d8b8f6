/** From the folder of a run to its method. */
import { existsSync, realpathSync } from "node:fs";
import { sep } from "node:path";
import { described } from "../dsl/checks.js";
import { ArcgradError } from "../ir/errors.js";
import { hashOfFile } from "../runs/fingerprint.js";
import type { SavedRun } from "../runs/read-run.js";
import { doubtAbout } from "../runs/trust/proof.js";
import type { Method } from "../train/method.js";
import { papers } from "./catalogue.js";
import { isSourceFile, loadMethod } from "./load-method.js";

const LONGEST_PATH = 4096;

/** A folder may come from anyone, so it can name only code that this user trained it with. */
async function methodNamedBy({ folder, record }: SavedRun, howToName: string): Promise<string> {
  const { method, methodFile } = record;
  const wayOut = `If you trust the code, ${howToName}`;
  const refuse = (cause: string) =>
    new ArcgradError(`${folder} was trained with ${cause}. ${wayOut}.`);
  if (!methodFile) {
    if (Object.hasOwn(papers, method)) return method;
    throw refuse(`${described(method)}, which does not ship with Arcgrad`);
  }
  const { path = "" } = methodFile;
  if (!existsSync(path)) throw refuse(`${path.slice(0, LONGEST_PATH)}, which is not there`);
  if (realpathSync(path).startsWith(realpathSync(folder) + sep)) {
    throw refuse(`${path}, and no code in a run's folder is run unasked`);
  }
  const doubt = await doubtAbout(record, path);
  if (doubt) throw refuse(`${path}, ${doubt}`);
  return path;
}

/** `chosen` is the value of --method. */
export async function methodOfRun(
  run: SavedRun,
  chosen?: string,
  howToName = "name its file with --method FILE.ts",
): Promise<Method> {
  return (await loadMethod(chosen ?? (await methodNamedBy(run, howToName)))).method;
}

/** The user may name any file. One that is not the run's may compute something else with its weights. */
export function methodFileWarnings({ record }: SavedRun, chosen?: string): string[] {
  if (!chosen || !isSourceFile(chosen) || !record.methodFile) return [];
  if (hashOfFile(chosen) === record.methodFile.sha256) return [];
  return [
    `${chosen} differs from the file that the run was trained with, so the embeddings may too.`,
  ];
}
