import { widenHalves } from "../results/half-floats.js";
import { damaged, fileError, invalid } from "./file-error.js";
import { checkCount } from "./limits.js";

interface ArrayType {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, offset: number, length: number): ArrayLike<number | bigint>;
}

const ARRAY_TYPES = new Map<string, ArrayType>([
  ["b1", Uint8Array],
  ["u1", Uint8Array],
  ["i1", Int8Array],
  ["u2", Uint16Array],
  ["i2", Int16Array],
  ["u4", Uint32Array],
  ["i4", Int32Array],
  ["u8", BigUint64Array],
  ["i8", BigInt64Array],
  ["f2", Uint16Array],
  ["f4", Float32Array],
  ["f8", Float64Array],
]);

export interface ArrayLayout {
  /** Byte order, kind and width, such as "<f4". */
  readonly dtype: string;
  readonly shape: readonly number[];
  readonly fortranOrder: boolean;
}

/** A NumPy array from an npy file or a pickle. It hands out its values checked, row by row. */
export class NumpyArray {
  readonly shape: readonly number[];
  private readonly stored: ArrayLike<number | bigint>;
  private readonly storedByColumn: boolean;

  /** `place` names the file and the array in messages. */
  constructor(
    readonly place: string,
    { dtype, shape, fortranOrder }: ArrayLayout,
    bytes: Uint8Array,
  ) {
    const arrayType = ARRAY_TYPES.get(dtype.slice(1));
    if (!arrayType || !"<>|=".includes(dtype[0])) {
      const cause = `its type ${JSON.stringify(dtype)} is not supported`;
      throw fileError(place, cause, "Save it as bool, integers, float32 or float64");
    }
    const width = arrayType.BYTES_PER_ELEMENT;
    const length = shape.reduce((product, size) => product * size, 1);
    if (bytes.length !== length * width) {
      throw damaged(place, `its shape [${shape}] does not fit its ${bytes.length} bytes`);
    }
    const usable = alignedLittleEndian(bytes, width, dtype[0] === ">");
    this.shape = shape;
    this.stored = dtype.endsWith("f2")
      ? widenHalves(new Uint16Array(usable.buffer, usable.byteOffset, length))
      : new arrayType(usable.buffer, usable.byteOffset, length);
    this.storedByColumn = fortranOrder && shape.length === 2;
    if (fortranOrder && shape.length > 2) {
      throw fileError(place, "it is in Fortran order", "Save numpy.ascontiguousarray of it");
    }
  }

  /** A name in `expected` stands for any size. */
  withShape(...expected: (number | string)[]): this {
    const fits = (size: number | string, axis: number) =>
      typeof size === "string" || size === this.shape[axis];
    if (expected.length === this.shape.length && expected.every(fits)) return this;
    const [found, needed] = [this.shape.join(", "), expected.join(", ")];
    throw invalid(this.place, `its shape is [${found}], where [${needed}] is needed`);
  }

  floats(): Float32Array {
    const isValid = (value: number) => Number.isFinite(Math.fround(value));
    return this.copy(new Float32Array(this.stored.length), isValid, "a finite 32-bit number");
  }

  /** Like `floats`, but NaN is let through as a missing value. */
  floatsWithGaps(): Float32Array {
    const isValid = (value: number) => Math.abs(Math.fround(value)) !== Infinity;
    return this.copy(new Float32Array(this.stored.length), isValid, "a finite 32-bit number");
  }

  bytes(): Uint8Array {
    const isValid = (value: number) => (value & 0xff) === value;
    return this.copy(new Uint8Array(this.stored.length), isValid, "a whole number from 0 to 255");
  }

  /** Exact even for 64-bit ids. */
  texts(): string[] {
    checkCount(this.place, this.stored.length, "entries");
    return Array.from(this.stored, String);
  }

  integers(): Int32Array {
    const isValid = (value: number) => (value | 0) === value;
    return this.copy(new Int32Array(this.stored.length), isValid, "a whole 32-bit number");
  }

  indicesBelow(bound: number): Int32Array {
    const isValid = (value: number) => (value | 0) === value && value >= 0 && value < bound;
    const expected = `a whole number from 0 to ${bound - 1}`;
    return this.copy(new Int32Array(this.stored.length), isValid, expected);
  }

  private copy<Values extends Uint8Array | Int32Array | Float32Array>(
    values: Values,
    isValid: (value: number) => boolean,
    expected: string,
  ): Values {
    const { stored, storedByColumn } = this;
    const [rows, columns] = this.shape;
    for (let index = 0; index < values.length; index++) {
      const from = storedByColumn ? (index % columns) * rows + Math.floor(index / columns) : index;
      const value = Number(stored[from]);
      if (!isValid(value)) {
        const at = columns ? [Math.floor(index / columns), index % columns] : [index];
        throw invalid(this.place, `entry [${at.join(", ")}] is ${value}, not ${expected}`);
      }
      values[index] = value;
    }
    return values;
  }
}

function alignedLittleEndian(bytes: Uint8Array, width: number, bigEndian: boolean): Uint8Array {
  if (!bigEndian && bytes.byteOffset % width === 0) return bytes;
  const copy = new Uint8Array(bytes);
  if (!bigEndian) return copy;
  for (let start = 0; start < copy.length; start += width) {
    copy.subarray(start, start + width).reverse();
  }
  return copy;
}
