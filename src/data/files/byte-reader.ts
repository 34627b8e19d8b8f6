import { damaged } from "./file-error.js";

/** Reads little-endian fields in order, and reports a file that ends before they do. */
export class ByteReader {
  constructor(
    readonly place: string,
    private readonly bytes: Buffer,
    public position = 0,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  take(length: number): Buffer {
    const start = this.skip(length);
    return this.bytes.subarray(start, start + length);
  }

  /** Returns the position before the skipped bytes. */
  skip(length: number): number {
    if (length > this.remaining) throw damaged(this.place, "it ends too early");
    this.position += length;
    return this.position - length;
  }

  unsigned(width: 1 | 2 | 4 | 8): number {
    const start = this.skip(width);
    if (width === 8) return Number(this.bytes.readBigUInt64LE(start));
    return this.bytes.readUIntLE(start, width);
  }

  /** The text up to the next line feed. */
  line(): string {
    const end = this.bytes.indexOf("\n", this.position);
    if (end < 0) throw damaged(this.place, "it ends too early");
    return this.bytes.toString("latin1", this.skip(end + 1 - this.position), end);
  }
}
