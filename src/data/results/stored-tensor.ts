import { ArcgradError } from "../../ir/errors.js";

export type TensorValues = Float32Array | Float64Array | BigInt64Array | Int32Array | Uint8Array;

/** Values in row-major order. */
export interface StoredTensor {
  readonly shape: readonly number[];
  readonly values: TensorValues;
}

export const elementCount = (shape: readonly number[]): number =>
  shape.reduce((product, size) => product * size, 1);

export const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && Number(value) >= 0;

/** Both file formats are little-endian, as is every machine that runs Node or WebGPU. */
export function bytesOf(name: string, { shape, values }: StoredTensor): Uint8Array {
  if (shape.every(isCount) && elementCount(shape) === values.length) {
    return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  }
  throw new ArcgradError(
    `Cannot save ${name}: its ${values.length} values do not fill the shape [${shape.join(", ")}].`,
  );
}

/** The names of an array's type in safetensors and in NumPy. */
export function typeNames(values: TensorValues): { safetensors: string; numpy: string } {
  if (values instanceof Float32Array) return { safetensors: "F32", numpy: "<f4" };
  if (values instanceof Float64Array) return { safetensors: "F64", numpy: "<f8" };
  if (values instanceof BigInt64Array) return { safetensors: "I64", numpy: "<i8" };
  if (values instanceof Int32Array) return { safetensors: "I32", numpy: "<i4" };
  if (values instanceof Uint8Array) return { safetensors: "U8", numpy: "|u1" };
  throw new ArcgradError(
    "Only a Float32Array, Float64Array, BigInt64Array, Int32Array or Uint8Array can be saved.",
  );
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((total, part) => total + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}
