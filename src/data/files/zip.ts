// The layout is that of PKWARE's APPNOTE.TXT. fflate's unzip ignores checksums, so with it a
// flipped byte would become a wrong feature. Here zlib both inflates and checks.
import { crc32, inflateRawSync } from "node:zlib";
import { isOutOfMemory, MOST_INFLATED_BYTES } from "./limits.js";
import { ByteReader } from "./byte-reader.js";
import { damaged, fileError } from "./file-error.js";

export const LOCAL_HEADER = "PK\x03\x04";
const DIRECTORY_ENTRY = "PK\x01\x02";
const DIRECTORY_END = "PK\x05\x06";
const ZIP64_DIRECTORY_END = "PK\x06\x06";
const ZIP64_LOCATOR = "PK\x06\x07";
const ZIP64_LOCATOR_BYTES = 20;
const ZIP64_EXTRA_FIELD = 1;
const MOVED_TO_ZIP64 = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];
const ENCRYPTED = 1;
const MOST_MEMBERS = 1_000_000;
const LARGEST_DEFLATE_RATIO = 1032;

interface Entry {
  readonly name: string;
  readonly method: number;
  readonly checksum: number;
  readonly size: number;
  readonly packed: Buffer;
}

/** Maps the name of each member to a function that unpacks and checks it. */
export function readZip(path: string, bytes: Buffer): Map<string, () => Buffer> {
  const { count, start } = findDirectory(path, bytes);
  const directory = new ByteReader(path, bytes, start);
  const members = new Map<string, () => Buffer>();
  for (let index = 0; index < count; index++) {
    const entry = readEntry(directory, bytes);
    members.set(entry.name, () => unpack(path, entry));
  }
  expectSignature(directory, DIRECTORY_END, ZIP64_DIRECTORY_END);
  return members;
}

function expectSignature(reader: ByteReader, ...signatures: string[]): void {
  if (signatures.includes(reader.take(4).toString("latin1"))) return;
  throw damaged(reader.place, "its zip directory does not match its contents");
}

function findDirectory(path: string, bytes: Buffer): { count: number; start: number } {
  const end = bytes.lastIndexOf(DIRECTORY_END, undefined, "latin1");
  if (end < 0) throw damaged(path, "the zip directory at its end is missing");
  const reader = new ByteReader(path, bytes, end + 10);
  const count = reader.unsigned(2);
  reader.skip(4);
  const start = reader.unsigned(4);
  reader.skip(reader.unsigned(2)); // the comment, which must be complete too
  const locator = end - ZIP64_LOCATOR_BYTES;
  const hasLocator =
    locator >= 0 && bytes.toString("latin1", locator, locator + 4) === ZIP64_LOCATOR;
  return hasLocator ? findZip64Directory(path, bytes, locator) : { count, start };
}

/** It is needed beyond 65,535 members, and some writers use it always. */
function findZip64Directory(path: string, bytes: Buffer, locator: number) {
  const record = new ByteReader(path, bytes, new ByteReader(path, bytes, locator + 8).unsigned(8));
  expectSignature(record, ZIP64_DIRECTORY_END);
  record.skip(28); // its size, versions, disks, and the count on this disk
  const count = record.unsigned(8);
  record.skip(8); // the size of the directory
  if (count > MOST_MEMBERS) throw damaged(path, `it has over the limit of ${MOST_MEMBERS} members`);
  return { count, start: record.unsigned(8) };
}

function readEntry(directory: ByteReader, bytes: Buffer): Entry {
  expectSignature(directory, DIRECTORY_ENTRY);
  directory.skip(4); // versions
  if (directory.unsigned(2) & ENCRYPTED) {
    throw fileError(directory.place, "it is encrypted", "Save it without a password");
  }
  const method = directory.unsigned(2);
  directory.skip(4); // time and date
  const checksum = directory.unsigned(4);
  const shortPackedSize = directory.unsigned(4);
  const shortSize = directory.unsigned(4);
  const nameLength = directory.unsigned(2);
  const extraLength = directory.unsigned(2);
  const commentLength = directory.unsigned(2);
  directory.skip(8); // disk and attributes
  const shortOffset = directory.unsigned(4);
  const name = directory.take(nameLength).toString();
  const extra = new ByteReader(directory.place, directory.take(extraLength));
  directory.skip(commentLength);

  const [size, packedSize, offset] = widen([shortSize, shortPackedSize, shortOffset], extra);
  const member = new ByteReader(directory.place, bytes, offset);
  skipLocalHeader(member, name);
  return { name, method, checksum, size, packed: member.take(packedSize) };
}

function widen(fields: number[], extra: ByteReader): number[] {
  if (!fields.includes(MOVED_TO_ZIP64)) return fields;
  while (extra.unsigned(2) !== ZIP64_EXTRA_FIELD) extra.skip(extra.unsigned(2));
  extra.skip(2);
  return fields.map((field) => (field === MOVED_TO_ZIP64 ? extra.unsigned(8) : field));
}

function skipLocalHeader(member: ByteReader, name: string): void {
  expectSignature(member, LOCAL_HEADER);
  member.skip(22); // fields that the directory repeats
  const nameLength = member.unsigned(2);
  const extraLength = member.unsigned(2);
  // No checksum covers a name, and a changed one would hide an optional array such as the labels.
  if (member.take(nameLength).toString() !== name) {
    throw damaged(member.place, "its zip directory does not match its contents");
  }
  member.skip(extraLength);
}

function unpack(path: string, entry: Entry): Buffer {
  if (entry.method !== STORED && entry.method !== DEFLATED) {
    const cause = `${entry.name} uses zip compression method ${entry.method}`;
    throw fileError(path, cause, "Save it with numpy.savez or numpy.savez_compressed");
  }
  const content = entry.method === STORED ? entry.packed : inflate(path, entry);
  if (crc32(content) !== entry.checksum) throw damaged(path, `${entry.name} fails its checksum`);
  return content;
}

function inflate(path: string, { name, size, packed }: Entry): Buffer {
  if (size > MOST_INFLATED_BYTES) {
    const cause = `${name} unpacks to ${size} bytes, above the limit of 2 GiB`;
    throw fileError(path, cause, "If that size is right, save fewer or narrower values");
  }
  // One chunk of the final size avoids a second copy, but a corrupt size must not set it.
  const limit = Math.min(size, packed.length * LARGEST_DEFLATE_RATIO);
  try {
    return inflateRawSync(packed, { chunkSize: limit + 64, maxOutputLength: limit });
  } catch (error) {
    if (isOutOfMemory(error)) throw error;
    throw damaged(path, `${name} cannot be unpacked (${(error as Error).message})`);
  }
}
