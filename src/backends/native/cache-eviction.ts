/** Keeps the cache within its size. Only names that the cache itself gives are ever removed. */
import * as fs from "node:fs";
import { join } from "node:path";
import { ArcgradError } from "../../ir/errors.js";
import { attempt, namesIn } from "../cache-folder.js";

/** Another process may be about to load what it has just found, or still be writing a draft. */
const [IN_USE_MS, DRAFT_MS] = [60_000, 24 * 3600_000];
const [KEY, LIBRARY] = [/^[\da-f]{32}$/, /^[\da-f]{32}\.so$/];
const DRAFT = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\.tmp$/;

export function cacheLimitBytes(): number {
  const text = process.env.ARCGRAD_CACHE_MB || "256";
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text) * 2 ** 20;
  throw new ArcgradError(`ARCGRAD_CACHE_MB must be a number of megabytes, not "${text}".`);
}

const pathsIn = (folder: string, pattern: RegExp): string[] =>
  namesIn(folder).flatMap((name) => (pattern.test(name) ? join(folder, name) : []));

function removeIfOlder(path: string, ms: number): boolean | undefined {
  return attempt(() => {
    const isOld = Date.now() - fs.lstatSync(path).mtimeMs > ms;
    if (isOld) fs.rmSync(path, { recursive: true });
    return isOld;
  });
}

/** Removes stale drafts, and past the limit the entries that were used longest ago. */
export function trimCache(root: string, limit: number): void {
  const [native, compilers] = [join(root, "native"), join(root, "compilers")];
  const unpackings = pathsIn(root, /^unpacking-\w{6}$/).filter((path) =>
    attempt(() => fs.readdirSync(path).every((name) => /^(libvulkan|(lib)?vk_swift)/.test(name))),
  );
  const drafts = [...pathsIn(native, DRAFT), ...pathsIn(compilers, DRAFT), ...unpackings];
  for (const path of drafts) removeIfOlder(path, DRAFT_MS);

  const entries = [...pathsIn(native, LIBRARY), ...pathsIn(compilers, KEY)].flatMap((path) => {
    const file = attempt(() => fs.lstatSync(path));
    return file?.isFile() ? { path, size: file.size, used: file.mtimeMs } : [];
  });
  let total = entries.reduce((sum, { size }) => sum + size, 0);
  if (total <= limit) return;
  for (const { path, size } of entries.sort((a, b) => a.used - b.used)) {
    // Going well below the limit makes the search for keys without a library rare.
    if (total > 0.75 * limit && removeIfOlder(path, IN_USE_MS)) total -= size;
  }
  for (const path of pathsIn(native, KEY)) {
    const name = attempt(() => fs.readFileSync(path, "latin1")) ?? "";
    if (KEY.test(name) && !fs.existsSync(join(native, `${name}.so`)))
      removeIfOlder(path, IN_USE_MS);
  }
}
