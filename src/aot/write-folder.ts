/** Puts a bundle on disk. It replaces only what an earlier compilation wrote and nobody changed. */
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { ArcgradError } from "../ir/errors.js";
import { MANIFEST_FILE, parseManifest } from "./runtime/manifest.js";

export type Contents = ReadonlyMap<string, string | Uint8Array>;

export const digestOf = (contents: string | Uint8Array): string =>
  createHash("sha256").update(contents).digest("hex").slice(0, 12);

const isInside = (name: string): boolean =>
  name.split("/").every((part) => /^\w[\w.-]*$/.test(part));

/** The files of the bundle that is in `folder` now. Throws unless they may all be replaced. */
export function replaceableFiles(folder: string): string[] {
  if (!fs.existsSync(folder)) return [];
  const refuse = (problem: string): never => {
    throw new ArcgradError(`${folder} ${problem}, so nothing was written. Choose another --out.`);
  };
  if (!fs.statSync(folder).isDirectory()) refuse("is a file");
  if (fs.readdirSync(folder).length === 0) return [];
  const path = join(folder, MANIFEST_FILE);
  if (!fs.existsSync(path)) refuse("is neither empty nor a bundle");
  const text = fs.readFileSync(path, "utf8");
  if (!text.includes('"arcgrad-bundle"')) refuse("is neither empty nor a bundle");
  const listed = Object.entries(parseManifest(text, path).files ?? {});
  const present = listed.filter(([name]) => isInside(name) && fs.existsSync(join(folder, name)));
  const changed = present.find(
    ([name, was]) => digestOf(fs.readFileSync(join(folder, name))) !== was,
  );
  if (changed) refuse(`holds a bundle whose ${changed[0]} was changed since`);
  return [MANIFEST_FILE, ...present.map(([name]) => name)];
}

function replace(folder: string, contents: Contents): void {
  const old = replaceableFiles(folder);
  const foreign = [...contents.keys()].find(
    (x) => !old.includes(x) && fs.existsSync(join(folder, x)),
  );
  if (foreign) {
    throw new ArcgradError(`${join(folder, foreign)} is not the bundle's own. Move it away first.`);
  }
  // All is written aside first, so that a full disk leaves the earlier bundle whole.
  fs.mkdirSync(folder, { recursive: true });
  const draft = fs.mkdtempSync(join(folder, ".draft-"));
  const names = [...contents.keys()];
  try {
    names.forEach((name, k) => fs.writeFileSync(join(draft, String(k)), contents.get(name)!));
    for (const name of old.filter((each) => !contents.has(each))) fs.rmSync(join(folder, name));
    names.forEach((name, k) => {
      fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
      fs.renameSync(join(draft, String(k)), join(folder, name));
    });
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

export function writeFolder(folder: string, contents: Contents): void {
  try {
    replace(folder, contents);
  } catch (error) {
    if (error instanceof ArcgradError) throw error;
    const cause = (error as Error).message;
    throw new ArcgradError(`Cannot write the bundle to ${folder}: ${cause}. Choose another --out.`);
  }
}
