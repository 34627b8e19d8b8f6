/** Hashes of what a run was given, by which other data is told from the same data in another file. */
import { createHash, type Hash } from "node:crypto";
import type { LoadedData } from "../data/core/dataset.js";
import { readBytes } from "../data/files/disk.js";
import { isRecord } from "../data/core/json.js";

function feed(hash: Hash, value: unknown): void {
  if (ArrayBuffer.isView(value)) {
    hash.update(`${value.constructor.name} ${value.byteLength}:`);
    hash.update(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  } else if (Array.isArray(value) && typeof value[0] !== "string") {
    hash.update(`list ${value.length}:`);
    for (const item of value) feed(hash, item);
  } else if (isRecord(value)) {
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    const given = entries.filter(([, item]) => item !== undefined);
    for (const [name, item] of given.sort(([a], [b]) => (a < b ? -1 : 1))) {
      feed(hash.update(JSON.stringify(name)), item);
    }
  } else {
    hash.update(`${JSON.stringify(value)},`);
  }
}

/** The SHA-256 of plain values, typed arrays and maps. The order of keys does not count. */
export function hashOf(value: unknown): string {
  const hash = createHash("sha256");
  feed(hash, value);
  return hash.digest("hex");
}

export const hashOfFile = (path: string): string =>
  createHash("sha256").update(readBytes(path)).digest("hex");

function partsOf(data: LoadedData): Record<string, unknown> {
  if (data.kind === "interactions") {
    return { users: data.userIds, items: data.itemIds, interactions: [data.start, data.items] };
  }
  const { labels, classes, splits } = data;
  if (data.kind === "images") {
    const { height, width, channels, pixels } = data;
    return { images: { height, width, channels, pixels }, labels: { labels, classes }, splits };
  }
  const { features, ...edges } = data.graph;
  const { nodeIds, graphIds, targets } = data;
  const ids = { nodeIds, graphIds };
  return { edges, features, labels: { labels, classes, targets }, splits, ids };
}

export interface Fingerprint {
  readonly hash: string;
  /** The start of a hash for each part, such as the edges, so that a message can name it. */
  readonly parts: Readonly<Record<string, string>>;
}

const PART_DIGITS = 16;
const known = new WeakMap<LoadedData, Fingerprint>();

export function fingerprintOf(data: LoadedData): Fingerprint {
  if (known.has(data)) return known.get(data)!;
  const hashes = Object.entries(partsOf(data)).map(([name, part]) => [name, hashOf(part)]);
  const parts = Object.fromEntries(
    hashes.map(([name, hash]) => [name, hash.slice(0, PART_DIGITS)]),
  );
  known.set(data, { hash: hashOf(hashes), parts });
  return known.get(data)!;
}
