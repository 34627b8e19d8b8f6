import { existsSync } from "node:fs";
import { basename, extname, resolve } from "node:path";
import { described } from "../dsl/checks.js";
import { ArcgradError } from "../ir/errors.js";
import { isMethod, type Method } from "../train/method.js";
import { papers, shippedMethod } from "./catalogue.js";
import { virtualEntries } from "./entries.js";

export interface NamedMethod {
  readonly name: string;
  readonly method: Method;
}

type Exports = Record<string, unknown>;

/** Runs a user's file with no build step. Its imports of Arcgrad get this very instance. */
export async function importUserFile(path: string): Promise<Exports> {
  if (!existsSync(path))
    throw new ArcgradError(`There is no file ${resolve(path)}. Check the path.`);
  const { createJiti } = await import("jiti");
  const jiti = createJiti(import.meta.url, {
    virtualModules: await virtualEntries(),
    fsCache: false,
    interopDefault: false,
  });
  try {
    return await jiti.import<Exports>(resolve(path));
  } catch (error) {
    if (error instanceof ArcgradError) throw error;
    const [cause] = String((error as Error).message ?? error).split("\nRequire stack");
    throw new ArcgradError(`Cannot load ${path}: ${cause.replace(/\s+/g, " ").trim()}`);
  }
}

export function soleMethod(exports: Exports, path: string): Method {
  if (isMethod(exports.default)) return exports.default;
  const found = Object.entries(exports).filter(([, value]) => isMethod(value));
  if (found.length === 1) return found[0][1] as Method;
  const names = found.map(([name]) => name).join(", ");
  throw new ArcgradError(
    found.length === 0
      ? `${path} exports no method. Add: export default method(defaults, (graph, options) => ...).`
      : `${path} exports several methods (${names}). Make one of them the default export.`,
  );
}

export const isSourceFile = (name: string): boolean => /\.[cm]?[jt]s$/i.test(name);

export async function loadMethod(nameOrFile: string): Promise<NamedMethod> {
  if (isSourceFile(nameOrFile)) {
    const method = soleMethod(await importUserFile(nameOrFile), nameOrFile);
    return { name: basename(nameOrFile, extname(nameOrFile)), method };
  }
  const name = nameOrFile.toLowerCase();
  if (!Object.hasOwn(papers, name)) {
    const known = Object.keys(papers).join(", ");
    const advice = `Choose one of ${known}, or give the path of your own FILE.ts.`;
    throw new ArcgradError(`There is no method ${described(nameOrFile)}. ${advice}`);
  }
  return { name, method: await shippedMethod(name) };
}
