import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ArcgradError } from "../ir/errors.js";

/** The disk did not take a file. What was there before is untouched. */
export class WriteError extends ArcgradError {
  override name = "WriteError";
}

export type Content = string | Uint8Array | Iterable<Uint8Array>;

const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: "the disk is full. Free some space",
  EDQUOT: "the disk quota is used up. Free some space",
  EFBIG: "it is larger than a file may be here. Raise that limit, or use another disk",
  ENOENT: "its folder does not exist. Check the path",
};

/** Turns a failure of the file system into a message for the user. */
export function writing(path: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    const cause = CAUSES[code] ?? `${message}. Check the path and its permissions`;
    throw new WriteError(`Cannot write ${path}: ${cause}.`);
  }
}

/** Whether a name is that of a file that a killed process was still writing. */
export const isDraft = (name: string): boolean => /^\..+\.\d+\.draft$/.test(name);

function flushed(path: string, flags: "r" | "w", pieces: Iterable<string | Uint8Array>): void {
  const descriptor = openSync(path, flags);
  try {
    for (const piece of pieces) writeFileSync(descriptor, piece);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** After a crash or a failure at any point, `path` is the old file or the new one, and whole. */
export function writeAtomically(path: string, content: Content): void {
  const draft = join(dirname(path), `.${basename(path)}.${process.pid}.draft`);
  const isOnePiece = typeof content === "string" || content instanceof Uint8Array;
  writing(path, () => {
    try {
      flushed(draft, "w", isOnePiece ? [content] : content);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  });
  try {
    flushed(dirname(path), "r", []);
  } catch {
    // Windows and some network disks cannot flush a folder. The rename is atomic there too.
  }
}
