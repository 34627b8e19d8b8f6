/**
 * Proof that this user trained a run with some code. Whoever wrote a folder wrote the hashes in it
 * too, so the proof is kept outside, where only this user can write.
 */
import { existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { cacheFolder } from "../../backends/cache-folder.js";
import { fileError } from "../../data/files/file-error.js";
import { hashOf } from "../../data/results/content-hash.js";
import type { Method } from "../../train/method.js";
import { hashOfFile } from "../fingerprint.js";
import type { MethodFile, RunRecord } from "../record.js";
import { writeAtomically, writing } from "../write-file.js";
import { type ImportedCode, importedCode } from "./imported-code.js";

export interface MethodCode extends ImportedCode {
  readonly file: MethodFile;
}

const PROOF_VERSION = 1;
const WRITABLE_BY_OTHERS = 0o022;
const firstSeen = new WeakMap<Method, MethodCode>();

/** As of the method's first run: a file that is edited during a second seed is not what is running. */
export async function codeOf(method: Method, given: string): Promise<MethodCode> {
  const [path, known] = [resolve(given), firstSeen.get(method)];
  if (known?.file.path === path) return known;
  if (!existsSync(path)) throw fileError(given, "there is no such file", "Check methodFile");
  const sha256 = hashOfFile(path);
  const imported = await importedCode(path);
  const code = { ...imported, file: { path, sha256, withImports: hashOf(imported.hashes) } };
  firstSeen.set(method, code);
  return code;
}

const proofPath = ({ identity, methodFile, options }: RunRecord): string =>
  join(cacheFolder(), "trained", `${hashOf({ identity, methodFile, options })}.json`);

export function keepProof(record: RunRecord, { hashes }: MethodCode): void {
  const path = proofPath(record);
  writing(path, () => mkdirSync(dirname(path), { recursive: true, mode: 0o700 }));
  writeAtomically(path, JSON.stringify({ version: PROOF_VERSION, hashes }));
}

function isPrivate(folder: string): boolean {
  const { uid, mode } = statSync(folder);
  return !process.getuid || (uid === process.getuid() && (mode & WRITABLE_BY_OTHERS) === 0);
}

function provenHashes(record: RunRecord): ImportedCode["hashes"] | undefined {
  const path = proofPath(record);
  try {
    const { version, hashes } = JSON.parse(readFileSync(path, "utf8"));
    return version === PROOF_VERSION && isPrivate(dirname(path)) ? hashes : undefined;
  } catch {
    // A proof that cannot be read is none.
    return undefined;
  }
}

/** Why the file that a run names may not be run unasked, as a clause about it. Nothing if it may. */
export async function doubtAbout(record: RunRecord, path: string): Promise<string | undefined> {
  const proven = provenHashes(record);
  if (!proven) return "and nothing here proves that you trained it with that code";
  if (hashOfFile(path) !== record.methodFile?.sha256) return "which has changed since";
  const { hashes, gap } = await importedCode(path);
  const changed = Object.keys({ ...proven, ...hashes }).find(
    (file) => proven[file] !== hashes[file],
  );
  if (changed) return `whose import ${changed} has changed since`;
  return gap && `and ${gap}`;
}
