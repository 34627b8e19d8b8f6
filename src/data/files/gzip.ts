import { constants, gunzipSync } from "node:zlib";
import { isOutOfMemory, MOST_UNPACKED_BYTES } from "./limits.js";
import { readBytes, readHead } from "./disk.js";
import { damaged, fileError } from "./file-error.js";

/** Deflate expands at most about a thousandfold, so a piece this small is safe to unpack. */
const PACKED_HEAD_BYTES = 1 << 14;

const isGzip = (bytes: Buffer) => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** The bytes of a file, unpacked if it is a gzip file. */
export function readUnpacked(path: string): Buffer {
  const bytes = readBytes(path);
  if (!isGzip(bytes)) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MOST_UNPACKED_BYTES, chunkSize: 1 << 18 });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (isOutOfMemory(error)) throw error;
    if (code !== "ERR_BUFFER_TOO_LARGE") throw damaged(path, `it cannot be unpacked (${message})`);
    throw fileError(path, "it unpacks to more than the limit of 1 GiB", "Unpack it with gunzip");
  }
}

/** At most `length` bytes from the start. Damage is left for `readUnpacked` to report. */
export function readUnpackedHead(path: string, length: number): { head: Buffer; cut: boolean } {
  const stored = readHead(path, length);
  if (!isGzip(stored)) return { head: stored, cut: stored.length === length };
  try {
    const packed = stored.subarray(0, PACKED_HEAD_BYTES);
    const head = gunzipSync(packed, { finishFlush: constants.Z_SYNC_FLUSH });
    const cut = packed.length < stored.length || head.length > length;
    return { head: head.subarray(0, length), cut };
  } catch {
    return { head: Buffer.alloc(0), cut: true };
  }
}
