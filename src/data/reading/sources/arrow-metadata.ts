// Arrow describes its data in FlatBuffers. flechette believes the length of every list in them, so
// one wrong byte could fill the memory. This walks those lists first, after Arrow's .fbs files.
import { DEEPEST_NESTING } from "../../files/limits.js";

export const ARROW_MAGIC = "ARROW1";
const [SCHEMA, DICTIONARY_BATCH, RECORD_BATCH] = [1, 2, 3];
const UNION_TYPE = 14;
const [BLOCK_BYTES, COLUMN_BYTES] = [24, 16];

/** Throws unless every list fits in the file. Returns how many values the file declares. */
export function checkArrowMetadata(bytes: Buffer): number {
  const walk = new Walk(bytes);
  if (bytes.toString("latin1", 0, ARROW_MAGIC.length) !== ARROW_MAGIC) {
    for (let at: number | undefined = 0; at !== undefined && at < bytes.length;) {
      at = walk.message(at);
    }
    return walk.values;
  }
  if (bytes.toString("latin1", bytes.length - ARROW_MAGIC.length) !== ARROW_MAGIC) {
    throw new Error("its footer is missing");
  }
  const end = bytes.length - ARROW_MAGIC.length - 4;
  walk.footer(end - bytes.readInt32LE(end));
  return walk.values;
}

/** Tables go by their position, and their fields by number. Reading outside the file throws. */
class Walk {
  values = 0;
  private entries = 0;

  constructor(private readonly bytes: Buffer) {}

  footer(start: number): void {
    const footer = this.follow(start);
    this.schema(this.child(footer, 1));
    for (const field of [2, 3]) {
      for (const block of this.list(footer, field, BLOCK_BYTES)) this.message(this.long(block));
    }
    this.list(footer, 4);
  }

  /** Returns where the next one starts, unless this is the end of the stream. */
  message(at: number): number | undefined {
    const start = at + (this.bytes.readInt32LE(at) === -1 ? 8 : 4);
    const length = this.bytes.readUInt32LE(start - 4);
    if (length === 0) return undefined;
    const message = this.follow(start);
    const [kind, header] = [this.byte(message, 1), this.child(message, 2)];
    if (kind === SCHEMA) this.schema(header);
    if (kind === RECORD_BATCH) this.batch(header);
    if (kind === DICTIONARY_BATCH) this.batch(this.child(header, 1));
    this.list(message, 4);
    const body = this.field(message, 3);
    return start + length + (body === undefined ? 0 : this.long(body));
  }

  private schema(schema: number | undefined): void {
    this.columns(schema, 1, 0);
    this.list(schema, 2);
  }

  private columns(table: number | undefined, field: number, depth: number): void {
    if (depth > DEEPEST_NESTING) throw new Error("its types nest too deeply");
    for (const column of this.list(table, field).map((entry) => this.follow(entry))) {
      if (this.byte(column, 2) === UNION_TYPE) this.list(this.child(column, 3), 1);
      this.columns(column, 5, depth + 1);
      this.list(column, 6);
    }
  }

  private batch(batch: number | undefined): void {
    for (const column of this.list(batch, 1, COLUMN_BYTES)) this.values += this.long(column);
    this.list(batch, 2);
    for (const count of this.list(batch, 4, 8)) this.count(this.long(count));
  }

  private list(table: number | undefined, field: number, stride = 4): number[] {
    const start = this.child(table, field);
    if (start === undefined) return [];
    const length = this.count(this.bytes.readUInt32LE(start));
    return Array.from({ length }, (_, entry) => start + 4 + entry * stride);
  }

  private count(entries: number): number {
    this.entries += entries;
    if (4 * this.entries > this.bytes.length) throw new Error("it lists more than it holds");
    return entries;
  }

  private field(table: number | undefined, field: number): number | undefined {
    if (table === undefined) return undefined;
    const offsets = table - this.bytes.readInt32LE(table);
    const slot = 4 + 2 * field;
    const offset = slot < this.bytes.readInt16LE(offsets) && this.bytes.readInt16LE(offsets + slot);
    return offset ? table + offset : undefined;
  }

  private child(table: number | undefined, field: number): number | undefined {
    const at = this.field(table, field);
    return at === undefined ? undefined : this.follow(at);
  }

  private byte(table: number, field: number): number {
    return this.bytes[this.field(table, field) ?? -1] ?? 0;
  }

  private follow(at: number): number {
    return at + this.bytes.readInt32LE(at);
  }

  private long(at: number): number {
    return Number(this.bytes.readBigUInt64LE(at));
  }
}
