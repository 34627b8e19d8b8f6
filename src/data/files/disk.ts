import { closeSync, openSync, readdirSync, readFileSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { damaged, fileError } from "./file-error.js";

const LFS_POINTER = "version https://git-lfs";

/** Runs a file system call, and turns its failure into a message for the user. */
function onDisk<Result>(path: string, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") {
      throw fileError(path, "there is no such file or folder", "Check the path");
    }
    if (code === "ERR_FS_FILE_TOO_LARGE") {
      throw fileError(path, "it is larger than 2 GiB", "Save it as a compressed npz file");
    }
    throw fileError(path, `it cannot be read (${message})`, "Check the path and its permissions");
  }
}

export function isFolder(path: string): boolean {
  const status = onDisk(path, () => statSync(path));
  if (status.isDirectory() || status.isFile()) return status.isDirectory();
  throw fileError(path, "it is a pipe or a device", "Save the data to a file, and pass that");
}

/** Names of the regular files in a folder, without hidden ones, with "2" before "10". */
export function listFiles(folder: string): string[] {
  const isFile = (name: string) =>
    statSync(join(folder, name), { throwIfNoEntry: false })?.isFile();
  const names = onDisk(folder, () =>
    readdirSync(folder).filter((name) => !name.startsWith(".") && isFile(name)),
  );
  // Padding by hand spares the process the megabytes of Intl's collation tables.
  const sortKey = (name: string) => name.replace(/\d+/g, (digits) => digits.padStart(12, "0"));
  return names.sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
}

export function readBytes(path: string): Buffer {
  const bytes = onDisk(path, () => readFileSync(path));
  if (bytes.length === 0) throw damaged(path, "it is empty");
  if (bytes.toString("latin1", 0, LFS_POINTER.length) === LFS_POINTER) {
    throw fileError(path, "it is a Git LFS pointer, not the data", "Run `git lfs pull`");
  }
  return bytes;
}

/** The first bytes of a file, or all of a shorter one. */
export function readHead(path: string, length: number): Buffer {
  return onDisk(path, () => {
    const head = Buffer.alloc(length);
    const descriptor = openSync(path, "r");
    try {
      return head.subarray(0, readSync(descriptor, head));
    } finally {
      closeSync(descriptor);
    }
  });
}

export const sizeOf = (path: string): number => onDisk(path, () => statSync(path).size);

/** The file in order. Each piece is valid only until the next one is asked for. */
export function* readPieces(path: string, length: number): Generator<Buffer> {
  const descriptor = onDisk(path, () => openSync(path, "r"));
  const piece = Buffer.alloc(length);
  const readNext = () => onDisk(path, () => readSync(descriptor, piece));
  try {
    for (let read = readNext(); read > 0; read = readNext()) yield piece.subarray(0, read);
  } finally {
    closeSync(descriptor);
  }
}
