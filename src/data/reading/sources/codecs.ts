// Unpacks the pages of Parquet and the buffers of Arrow, which state their own unpacked size.
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { ArcgradError } from "../../../ir/errors.js";
import { damaged, fileError } from "../../files/file-error.js";
import { MOST_UNPACKED_BYTES } from "../../files/limits.js";
import { loadPackage } from "../../files/on-demand.js";

type Codec = (packed: Uint8Array, size: number) => Uint8Array;

export const gzip: Codec = (packed, size) => gunzipSync(packed, { maxOutputLength: size || 1 });

export const brotli: Codec = (packed, size) =>
  brotliDecompressSync(packed, { maxOutputLength: size || 1 });

export const zstd: Codec = (packed, size) => {
  // fzstd compares its output with 1 by ==, which without a valueOf prints every byte of it.
  const output = Object.assign(new Uint8Array(size), { valueOf: () => 0 }) as unknown as Uint8Array;
  return loadPackage<typeof import("fzstd")>("fzstd").decompress(packed, output).subarray();
};

export const lz4Block: Codec = (packed, size) => {
  const bytes = new Uint8Array(size);
  return bytes.subarray(0, unpackLz4(packed, bytes, 0));
};

const LZ4_MAGIC = 0x184d2204;
const [HAS_BLOCK_SUMS, HAS_SIZE] = [0x10, 0x08];
const SHORTEST_MATCH = 4;

/** The LZ4 frame format: a header, then blocks that may refer to those before them. */
export const lz4Frame: Codec = (packed, size) => {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  if (view.getUint32(0, true) !== LZ4_MAGIC) throw new Error("no LZ4 frame");
  const [flags, bytes] = [packed[4], new Uint8Array(size)];
  let [at, filled] = [flags & HAS_SIZE ? 15 : 7, 0];
  for (let word; (word = view.getInt32(at, true)) !== 0;) {
    const block = packed.subarray(at + 4, at + 4 + (word & 0x7fffffff));
    if (word < 0) bytes.set(block, filled);
    filled = word < 0 ? filled + block.length : unpackLz4(block, bytes, filled);
    at += 4 + block.length + (flags & HAS_BLOCK_SUMS ? 4 : 0);
  }
  if (filled !== size) throw new Error("an LZ4 frame is short");
  return bytes;
};

/** Each token counts literal bytes, then the bytes to repeat from a distance. Returns the end. */
function unpackLz4(block: Uint8Array, bytes: Uint8Array, start: number): number {
  let [at, end] = [0, start];
  const length = (short: number) => {
    for (let more = short === 15 ? 255 : 0; more === 255; short += more) more = block[at++];
    if (end + short <= bytes.length) return short;
    throw new Error("an LZ4 block overruns its size");
  };
  while (at < block.length) {
    const token = block[at++];
    for (let left = length(token >> 4); left > 0; left--) bytes[end++] = block[at++];
    if (at >= block.length) break;
    const distance = block[at++] | (block[at++] << 8);
    if (distance === 0 || distance > end) throw new Error("an LZ4 block refers outside itself");
    for (const last = end + length(token & 15) + SHORTEST_MATCH; end < last; end++) {
      bytes[end] = bytes[end - distance];
    }
  }
  return end;
}

/** Returns a check to call with each size, before that much is unpacked. */
export function unpackingLimit(path: string, wayOut: string): (size: number) => void {
  let total = 0;
  return (size) => {
    if (!(size >= 0)) throw damaged(path, "it declares a negative size");
    total += size;
    if (total <= MOST_UNPACKED_BYTES) return;
    throw fileError(path, "it unpacks to more than the limit of 1 GiB", wayOut);
  };
}

/** Runs a library on a file, and makes a message of its failure. */
export function decoding<Result>(path: string, format: string, decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    if (error instanceof ArcgradError || !(error instanceof Error)) throw error;
    const cause = `it cannot be read as ${format} (${error.message})`;
    throw fileError(path, cause, "If it is whole, save it again with pandas' default settings");
  }
}
