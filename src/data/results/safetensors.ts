// The layout: the header's length in 8 bytes, the header as JSON, then all values without gaps.
import { ArcgradError } from "../../ir/errors.js";
import { damaged, fileError } from "../files/file-error.js";
import { isRecord } from "../core/json.js";
import { widenBrainFloats, widenHalves } from "./half-floats.js";
import {
  bytesOf,
  elementCount,
  isCount,
  joinBytes,
  type StoredTensor,
  type TensorValues,
  typeNames,
} from "./stored-tensor.js";

export interface Safetensors {
  /** `dtype` is the type in the file. Other types than ours arrive widened, and BOOL as bytes. */
  readonly tensors: Map<string, StoredTensor & { readonly dtype: string }>;
  readonly metadata: Record<string, string>;
}

interface ElementType {
  readonly width: number;
  decode(buffer: ArrayBuffer): TensorValues;
}

interface Entry {
  readonly name: string;
  readonly dtype: string;
  readonly type: ElementType;
  readonly shape: number[];
  readonly start: number;
  readonly end: number;
}

const LENGTH_BYTES = 8;
const METADATA = "__metadata__";
/** The limit of the reference implementation. */
const LARGEST_HEADER = 100_000_000;

const ELEMENT_TYPES = new Map<string, ElementType>([
  ["F32", { width: 4, decode: (buffer) => new Float32Array(buffer) }],
  ["F64", { width: 8, decode: (buffer) => new Float64Array(buffer) }],
  ["F16", { width: 2, decode: (buffer) => widenHalves(new Uint16Array(buffer)) }],
  ["BF16", { width: 2, decode: (buffer) => widenBrainFloats(new Uint16Array(buffer)) }],
  ["I64", { width: 8, decode: (buffer) => new BigInt64Array(buffer) }],
  ["I32", { width: 4, decode: (buffer) => new Int32Array(buffer) }],
  ["I16", { width: 2, decode: (buffer) => new Int32Array(new Int16Array(buffer)) }],
  ["I8", { width: 1, decode: (buffer) => new Int32Array(new Int8Array(buffer)) }],
  ["U32", { width: 4, decode: (buffer) => new Float64Array(new Uint32Array(buffer)) }],
  ["U16", { width: 2, decode: (buffer) => new Int32Array(new Uint16Array(buffer)) }],
  ["BOOL", { width: 1, decode: (buffer) => new Uint8Array(buffer) }],
  ["U8", { width: 1, decode: (buffer) => new Uint8Array(buffer) }],
]);

/** The type of each tensor follows from its array. The same tensors always give the same bytes. */
export function encodeSafetensors(
  tensors: ReadonlyMap<string, StoredTensor> | Readonly<Record<string, StoredTensor>>,
  metadata: Readonly<Record<string, string>> = {},
): Uint8Array {
  if (!isTextRecord(metadata)) throw new ArcgradError("Safetensors metadata must be strings.");
  const named: [string, StoredTensor][] =
    tensors instanceof Map ? [...tensors] : Object.entries(tensors);
  // With the widest types first, every tensor starts at a multiple of its own width.
  named.sort(([a], [b]) => (a < b ? -1 : 1));
  named.sort(([, a], [, b]) => b.values.BYTES_PER_ELEMENT - a.values.BYTES_PER_ELEMENT);

  const header = new Map<string, object>([[METADATA, metadata]]);
  let end = 0;
  const contents = named.map(([name, tensor]) => {
    if (name === METADATA) throw new ArcgradError(`A tensor cannot be named ${METADATA}.`);
    const dtype = typeNames(tensor.values).safetensors;
    const bytes = bytesOf(name, tensor);
    header.set(name, { dtype, shape: tensor.shape, data_offsets: [end, end + bytes.length] });
    end += bytes.length;
    return bytes;
  });
  return joinBytes([encodeHeader(Object.fromEntries(header)), ...contents]);
}

function encodeHeader(header: object): Uint8Array {
  const json = new TextEncoder().encode(JSON.stringify(header));
  const length = Math.ceil(json.length / LENGTH_BYTES) * LENGTH_BYTES;
  const bytes = new Uint8Array(LENGTH_BYTES + length).fill(" ".charCodeAt(0));
  new DataView(bytes.buffer).setBigUint64(0, BigInt(length), true);
  bytes.set(json, LENGTH_BYTES);
  return bytes;
}

/** `place` names the file in messages. The tensors are copies, so `bytes` may be dropped. */
export function decodeSafetensors(bytes: Uint8Array, place = "The safetensors data"): Safetensors {
  const { header, contents } = splitHeader(bytes, place);
  const { [METADATA]: storedMetadata, ...descriptions } = header;
  const metadata = storedMetadata ?? {};
  if (!isTextRecord(metadata)) throw damaged(place, "its metadata is not a map of strings");

  const entries = Object.entries(descriptions).map(([name, entry]) =>
    checkedEntry(place, name, entry),
  );
  checkCoverage(place, entries, contents.length);
  const tensors: Safetensors["tensors"] = new Map();
  for (const { name, dtype, type, shape, start, end } of entries) {
    const copy = new Uint8Array(contents.subarray(start, end));
    tensors.set(name, { dtype, shape, values: type.decode(copy.buffer) });
  }
  return { tensors, metadata };
}

function splitHeader(bytes: Uint8Array, place: string) {
  if (bytes.length < LENGTH_BYTES) throw damaged(place, "it ends too early");
  const length = Number(new DataView(bytes.buffer, bytes.byteOffset).getBigUint64(0, true));
  if (length > Math.min(LARGEST_HEADER, bytes.length - LENGTH_BYTES)) {
    throw damaged(place, `it declares a header of ${length} bytes, in ${bytes.length} bytes`);
  }
  const header = parseHeader(bytes.subarray(LENGTH_BYTES, LENGTH_BYTES + length));
  if (!isRecord(header)) throw damaged(place, "its header is not a JSON object");
  return { header, contents: bytes.subarray(LENGTH_BYTES + length) };
}

function parseHeader(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
  } catch {
    return undefined;
  }
}

function checkedEntry(place: string, name: string, entry: unknown): Entry {
  const { dtype, shape, data_offsets: offsets } = isRecord(entry) ? entry : {};
  if (typeof dtype !== "string" || !isCounts(shape) || !isCounts(offsets) || offsets.length !== 2) {
    throw damaged(place, `its header does not describe the tensor ${name}`);
  }
  const type = ELEMENT_TYPES.get(dtype);
  if (!type) {
    const known = [...ELEMENT_TYPES.keys()].join(", ");
    throw fileError(place, `${name} has the type ${dtype}`, `Save it as one of ${known}`);
  }
  const [start, end] = offsets;
  if (end - start !== elementCount(shape) * type.width) {
    throw damaged(place, `the shape [${shape}] of ${name} does not fit its ${end - start} bytes`);
  }
  return { name, dtype, type, shape, start, end };
}

function checkCoverage(place: string, entries: readonly Entry[], length: number): void {
  let covered = 0;
  for (const { name, start, end } of entries.toSorted(
    (a, b) => a.start - b.start || a.end - b.end,
  )) {
    if (start !== covered) throw damaged(place, `${name} overlaps another tensor or follows a gap`);
    covered = end;
  }
  if (covered === length) return;
  throw damaged(place, `its header declares ${covered} bytes of values, but it has ${length}`);
}

const isCounts = (value: unknown): value is number[] =>
  Array.isArray(value) && value.every(isCount);

const isTextRecord = (value: unknown): value is Record<string, string> =>
  isRecord(value) && Object.values(value).every((item) => typeof item === "string");
