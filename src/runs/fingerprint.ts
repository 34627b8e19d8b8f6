/** Hashes of what a run was given, by which other data is told from the same data in another file. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { LoadedData } from "../data/core/dataset.js";
import { kindOf } from "../data/kinds/kinds.js";
import { hashOf } from "../data/results/content-hash.js";

export const hashOfFile = (path: string): string =>
  createHash("sha256").update(readFileSync(path)).digest("hex");

export interface Fingerprint {
  readonly hash: string;
  /** The start of a hash for each part, such as the edges, so that a message can name it. */
  readonly parts: Readonly<Record<string, string>>;
}

const PART_DIGITS = 16;
const known = new WeakMap<LoadedData, Fingerprint>();

export function fingerprintOf(data: LoadedData): Fingerprint {
  if (known.has(data)) return known.get(data)!;
  const hashes = Object.entries(kindOf(data).parts(data)).map(([name, part]) => [
    name,
    hashOf(part),
  ]);
  const parts = Object.fromEntries(
    hashes.map(([name, hash]) => [name, hash.slice(0, PART_DIGITS)]),
  );
  known.set(data, { hash: hashOf(hashes), parts });
  return known.get(data)!;
}

/** Only the parts that a run knew count, so a later release may add one. */
export function changedParts({ parts: was }: Fingerprint, { parts: is }: Fingerprint): string[] {
  return Object.keys(was).filter((part) => was[part] !== is[part]);
}

export const isSameData = (saved: Fingerprint, data: LoadedData): boolean =>
  changedParts(saved, fingerprintOf(data)).length === 0;
