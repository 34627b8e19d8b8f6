import { ArcgradError } from "./errors.js";
import { listed } from "./quote.js";

/** f32 values are held in either float array; i32 and bool values in an Int32Array. */
export type HostArray = Float32Array | Float64Array | Int32Array;

export type NestedNumbers = number | NestedNumbers[];

/** A value in JavaScript memory: its elements row by row, and its shape. */
export class HostTensor {
  constructor(
    readonly data: HostArray,
    readonly shape: readonly number[],
  ) {
    const expected = shape.reduce((count, length) => count * length, 1);
    if (data.length !== expected) {
      throw new ArcgradError(
        `The shape [${listed(shape)}] needs ${expected} values, but ${data.length} were given.`,
      );
    }
  }

  /** The only element. */
  item(): number {
    if (this.data.length === 1) return this.data[0];
    throw new ArcgradError(
      `item() needs one element, but the shape is [${listed(this.shape)}]; use toArray().`,
    );
  }

  /** The elements as nested arrays. */
  toArray(): NestedNumbers {
    let next = 0;
    const nest = (depth: number): NestedNumbers =>
      depth === this.shape.length
        ? this.data[next++]
        : Array.from({ length: this.shape[depth] }, () => nest(depth + 1));
    return nest(0);
  }

  /** The rows of a matrix, without copying. */
  rows(): HostArray[] {
    const [rows, columns] = this.shape;
    if (this.shape.length !== 2) {
      throw new ArcgradError(`rows() needs a matrix, but the shape is [${listed(this.shape)}].`);
    }
    return Array.from({ length: rows }, (_, k) =>
      this.data.subarray(k * columns, (k + 1) * columns),
    );
  }

  toJSON(): NestedNumbers {
    return this.toArray();
  }

  [Symbol.for("nodejs.util.inspect.custom")](): NestedNumbers {
    return this.toArray();
  }
}

export const copyOf = ({ data, shape }: HostTensor): HostTensor =>
  new HostTensor(data.slice(), shape);
