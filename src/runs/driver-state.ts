/** What drivers keep, as JSON whose arrays of numbers lie beside it as tensors. */
import type { StoredTensor } from "../data/results/stored-tensor.js";
import { ArcgradError } from "../ir/errors.js";
import { type HostArray, HostTensor } from "../ir/host-tensor.js";

/** Text, booleans, null and most numbers stand for themselves. All else has a tag. */
export type Packed = string | number | boolean | null | [tag: string, ...Packed[]];

const isSavedArray = (value: unknown): value is StoredTensor["values"] =>
  [Float32Array, Float64Array, Int32Array, Uint8Array].some((type) => value instanceof type);

/** `keep` stores a tensor and gives its name. */
export function pack(value: unknown, keep: (tensor: StoredTensor) => string): Packed {
  const all = (items: Iterable<unknown>) => Array.from(items, (item) => pack(item, keep));
  if (value === undefined) return ["undefined"];
  if (Object.is(value, -0)) return ["number", "-0"];
  if (typeof value === "number") return Number.isFinite(value) ? value : ["number", `${value}`];
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (value instanceof HostTensor)
    return ["tensor", keep({ shape: value.shape, values: value.data })];
  if (isSavedArray(value)) return ["numbers", keep({ shape: [value.length], values: value })];
  if (Array.isArray(value)) return ["array", ...all(value)];
  if (value instanceof Set) return ["set", ...all(value)];
  if (value instanceof Map) return ["map", ...all(value)];
  if (Object.getPrototypeOf(value) === Object.prototype)
    return ["object", ...all(Object.entries(value))];
  throw new ArcgradError(
    `A driver's save() gave a ${value.constructor?.name ?? "value"}, which no checkpoint can hold. ` +
      "Give numbers, text, typed arrays and host tensors, in arrays, sets, maps and plain objects.",
  );
}

export function unpack(packed: Packed, find: (name: string) => StoredTensor): unknown {
  if (!Array.isArray(packed)) return packed;
  const [tag, ...rest] = packed;
  const items = rest.map((item) => unpack(item, find));
  if (tag === "number") return Number(items[0]);
  if (tag === "array") return items;
  if (tag === "set") return new Set(items);
  if (tag === "map") return new Map(items as [unknown, unknown][]);
  if (tag === "object") return Object.fromEntries(items as [string, unknown][]);
  if (tag === "undefined") return undefined;
  const { shape, values } = find(String(items[0]));
  return tag === "numbers" ? values : new HostTensor(values as HostArray, shape);
}
