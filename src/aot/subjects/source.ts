/** Finds out what a name or a path stands for. */
import { existsSync } from "node:fs";
import { basename, extname } from "node:path";
import { isFolder } from "../../data/files/disk.js";
import { papers } from "../../lookup/catalogue.js";
import { importUserFile, isSourceFile, loadMethod, soleMethod } from "../../lookup/load-method.js";
import { openRun } from "../../lookup/open-run.js";
import { methodOfRun } from "../../lookup/run-method.js";
import type { SavedRun } from "../../runs/read-run.js";
import { isMethod, type Method } from "../../train/method.js";
import { type Exports, isProgram } from "./file-subject.js";
import type { SourceDocs } from "./read-source.js";

export type Source = {
  readonly name: string;
  readonly doc?: string;
  readonly docs?: SourceDocs;
} & (
  | { readonly kind: "method"; readonly method: Method }
  | { readonly kind: "run"; readonly method: Method; readonly run: SavedRun }
  | { readonly kind: "programs"; readonly exports: Exports }
);

/** The file is checked before any of it runs. Only this loads the TypeScript compiler. */
async function readFile(path: string): Promise<Source> {
  const docs = existsSync(path)
    ? (await import("./read-source.js")).readUserSource(path)
    : undefined;
  const [name, exports] = [basename(path, extname(path)), await importUserFile(path)];
  const values = Object.values(exports);
  if (values.some(isProgram) || !values.some(isMethod))
    return { kind: "programs", name, exports, docs };
  const method = soleMethod(exports, path);
  const exportedAs = Object.keys(exports).find((key) => exports[key] === method)!;
  return { kind: "method", name, method, docs, doc: docs?.exports.get(exportedAs) || docs?.file };
}

async function readRun(folder: string, chosen?: string | Method): Promise<Source> {
  const run = await openRun(folder);
  const method = isMethod(chosen) ? chosen : await methodOfRun(run, chosen);
  const { method: name, data } = run.record;
  const doc = `${name}, after ${run.losses.length} steps on ${data.name}.`;
  return { kind: "run", name, method, run, doc };
}

/** `runMethod` is the method of a saved run, where the run cannot name it. */
export async function resolveSource(
  given: string | Method | Exports,
  runMethod?: string | Method,
): Promise<Source> {
  if (isMethod(given)) return { kind: "method", name: "model", method: given };
  if (typeof given !== "string") return { kind: "programs", name: "model", exports: given };
  // A folder named like a method is often that method's bundle, so it is a run only as ./NAME.
  if (!Object.hasOwn(papers, given) && existsSync(given) && isFolder(given))
    return readRun(given, runMethod);
  if (isSourceFile(given)) return readFile(given);
  const { name, method } = await loadMethod(given);
  return { kind: "method", name, method, doc: `${papers[name]}.` };
}
