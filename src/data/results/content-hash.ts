/** The hashes that saved runs hold. A change to either would orphan them. */
import { createHash, type Hash } from "node:crypto";
import { isRecord } from "../core/json.js";
import { bytesOf, type StoredTensor } from "./stored-tensor.js";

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

export function checksum(header: string, tensors: ReadonlyMap<string, StoredTensor>): string {
  const hash = createHash("sha256").update(header);
  for (const name of [...tensors.keys()].sort()) {
    const tensor = tensors.get(name)!;
    hash.update(JSON.stringify([name, tensor.shape])).update(bytesOf(name, tensor));
  }
  return hash.digest("hex");
}
