// Level 5 of MathWorks' "MAT-File Format": a header, then tagged elements, each perhaps deflated.
import { inflateSync } from "node:zlib";
import { transposedSparse } from "../core/matrices.js";
import { sparseFromCsr } from "./csr.js";
import { readUnpacked } from "./gzip.js";
import { damaged, fileError } from "./file-error.js";
import { checkCount, DEEPEST_NESTING, MOST_UNPACKED_BYTES } from "./limits.js";
import { NumpyArray } from "./numpy-array.js";
import { denseArray, sparseArray, type StoredArray, textArray } from "./stored-array.js";

export const MATLAB_HEADER_BYTES = 128;
const [MATRIX, COMPRESSED, UTF8] = [14, 15, 16];
const [CELL, STRUCT, CHARACTERS, SPARSE, FIRST_DENSE, LAST_DENSE] = [1, 2, 4, 5, 6, 15];
const [COMPLEX_FLAG, LOGICAL_FLAG] = [0x800, 0x200];
const MOST_VARIABLES = 10_000;
/** NumPy's name for each type of element. The last two are UTF-16 and UTF-32. */
const DTYPES: Readonly<Record<number, string>> = {
  ...{ 1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4" },
  ...{ 7: "f4", 9: "f8", 12: "i8", 13: "u8", 17: "u2", 18: "u4" },
};

interface Element {
  readonly type: number;
  readonly bytes: Buffer;
}

interface Variable {
  readonly name: string;
  readonly flags: number;
  readonly kind: number;
  readonly shape: number[];
  /** The elements after the name. */
  readonly parts: Generator<Element, void>;
}

/** The arrays of numbers and of text. The field A of a structure Problem is "Problem.A". */
export function readMatlab(path: string): Map<string, StoredArray> {
  return new MatlabFile(path, readUnpacked(path)).arrays;
}

class MatlabFile {
  readonly arrays = new Map<string, StoredArray>();
  private readonly isBigEndian: boolean;
  private unpackedBytes = 0;
  private variables = 0;

  constructor(
    private readonly path: string,
    bytes: Buffer,
  ) {
    const order = bytes.toString("latin1", MATLAB_HEADER_BYTES - 2, MATLAB_HEADER_BYTES);
    if (order !== "IM" && order !== "MI") throw damaged(path, "it has no MATLAB header");
    this.isBigEndian = order === "MI";
    for (const stored of this.elements(bytes.subarray(MATLAB_HEADER_BYTES))) {
      this.add(stored.type === COMPRESSED ? this.inflate(stored.bytes) : stored, []);
    }
  }

  private *elements(bytes: Buffer): Generator<Element, void> {
    const word = (at: number) =>
      this.isBigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
    for (let at = 0; at < bytes.length;) {
      if (at + 8 > bytes.length) throw damaged(this.path, "it ends too early");
      // Up to four bytes of data may share one word with their type.
      const [type, shortLength] = [word(at) & 0xffff, word(at) >>> 16];
      const [start, length] = shortLength ? [at + 4, shortLength] : [at + 8, word(at + 4)];
      if (start + length > bytes.length) throw damaged(this.path, "it ends too early");
      yield { type, bytes: bytes.subarray(start, start + length) };
      at = type === COMPRESSED ? start + length : at + 8 * Math.ceil((start + length - at) / 8);
    }
  }

  private next(parts: Generator<Element, void>): Element {
    const { value } = parts.next();
    if (value) return value;
    throw damaged(this.path, "a variable in it is incomplete");
  }

  private inflate(packed: Buffer): Element {
    let bytes: Buffer;
    try {
      const maxOutputLength = Math.max(MOST_UNPACKED_BYTES - this.unpackedBytes, 1);
      bytes = inflateSync(packed, { maxOutputLength });
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== "ERR_BUFFER_TOO_LARGE") {
        throw damaged(this.path, `it cannot be unpacked (${message})`);
      }
      const wayOut = "Save fewer variables, and mostly empty matrices as sparse ones";
      throw fileError(this.path, "it unpacks to more than the limit of 1 GiB", wayOut);
    }
    this.unpackedBytes += bytes.length;
    return this.next(this.elements(bytes));
  }

  /** Undefined for an empty field, and for objects such as tables, which are undocumented. */
  private variable({ type, bytes }: Element): Variable | undefined {
    if (type !== MATRIX) throw damaged(this.path, "it holds something other than variables");
    if (bytes.length === 0) return undefined;
    const parts = this.elements(bytes);
    const [flags] = this.counts(this.next(parts));
    const kind = flags & 0xff;
    if (kind > LAST_DENSE) return undefined;
    const shape = this.counts(this.next(parts));
    if (shape.length < 2) throw damaged(this.path, "a variable in it has no shape");
    return { flags, kind, shape, name: this.next(parts).bytes.toString("latin1", 0, 256), parts };
  }

  private add(element: Element, fieldPath: readonly string[]): void {
    if (++this.variables > MOST_VARIABLES || fieldPath.length > DEEPEST_NESTING) {
      const cause = `it has over the limit of ${MOST_VARIABLES} variables, or nests them too deeply`;
      throw fileError(this.path, cause, "Save only the graph, its features and its labels");
    }
    const variable = this.variable(element);
    if (!variable) return;
    const names = fieldPath.length > 0 ? fieldPath : [variable.name];
    const { kind, shape, parts } = variable;
    if (kind === STRUCT && shape.every((size) => size === 1)) {
      const [width] = this.counts(this.next(parts));
      const fields = this.next(parts).bytes;
      for (let at = 0; at < fields.length; at += width) {
        const [field] = fields.toString("latin1", at, at + Math.min(width, 256)).split("\0", 1);
        this.add(this.next(parts), [...names, field]);
      }
    }
    const name = names.join(".");
    const array = name && this.arrayOf(`${this.path}, variable ${name}`, variable);
    if (array) this.arrays.set(name, array);
  }

  private arrayOf(place: string, variable: Variable): StoredArray | undefined {
    const { kind, flags, shape, parts } = variable;
    if (flags & COMPLEX_FLAG) return undefined;
    if (kind >= FIRST_DENSE) return denseArray(this.numbers(place, this.next(parts), shape));
    if (kind === SPARSE) return this.sparse(place, variable);
    if (kind !== CHARACTERS && kind !== CELL) return undefined;
    let texts: string[] | undefined;
    const read = () => (kind === CELL ? this.cells(place, variable) : this.lines(place, variable));
    return textArray(place, kind === CELL ? shape : [shape[0], 1], () => (texts ??= read()));
  }

  private counts(element: Element): number[] {
    if (element.bytes.length > 1024) throw damaged(this.path, "a variable in it has no shape");
    return [...this.numbers(this.path, element).indicesBelow(2 ** 31)];
  }

  private numbers(place: string, { type, bytes }: Element, shape?: number[]): NumpyArray {
    const dtype = DTYPES[type];
    if (!dtype) throw damaged(place, `it has elements of the unknown type ${type}`);
    const layout = {
      dtype: `${this.isBigEndian ? ">" : "<"}${dtype}`,
      shape: shape ?? [Math.floor(bytes.length / Number(dtype[1]))],
      fortranOrder: shape?.length === 2,
    };
    return new NumpyArray(place, layout, bytes);
  }

  /** Stored by column, perhaps with spare room after the last entry. */
  private sparse(place: string, { shape, flags, parts }: Variable): StoredArray {
    const [rows, starts, values] = [this.next(parts), this.next(parts), this.next(parts)];
    return sparseArray(place, shape, () => {
      const indptr = this.numbers(place, starts);
      const entries = indptr.indicesBelow(2 ** 31).at(-1) ?? 0;
      const used = ({ type, bytes }: Element) => {
        const width = Number(DTYPES[type]?.[1]);
        return this.numbers(place, { type, bytes: bytes.subarray(0, entries * width) });
      };
      // MATLAB writes logical values as bytes, but may call them doubles.
      const areBytes = flags & LOGICAL_FLAG && values.bytes.length < 8 * entries;
      const data = used(areBytes ? { ...values, type: 2 } : values);
      const parts = { shape: [shape[1], shape[0]], indptr, indices: used(rows), data };
      return transposedSparse(sparseFromCsr(parts));
    });
  }

  /** The rows of a matrix of characters, which is stored by column. */
  private lines(place: string, { shape: [rows], parts }: Variable): string[] {
    const element = this.next(parts);
    checkCount(place, Math.max(rows, element.bytes.length / 4), "characters");
    const character = (code: number) => String.fromCodePoint(Math.min(code, 0x10ffff));
    const characters =
      element.type === UTF8
        ? [...element.bytes.toString()]
        : Array.from(this.numbers(place, element).indicesBelow(2 ** 31), character);
    const lines = Array.from({ length: Math.min(rows, characters.length) }, (): string[] => []);
    characters.forEach((letter, at) => lines[at % rows]?.push(letter));
    return lines.map((letters) => letters.join("").trim().normalize("NFC"));
  }

  private cells(place: string, { shape, parts }: Variable): string[] {
    checkCount(place, shape[0] * shape[1], "cells");
    return Array.from({ length: shape[0] * shape[1] }, () => {
      const cell = this.variable(this.next(parts));
      if (!cell || cell.shape.includes(0)) return "";
      if (cell.kind === CHARACTERS && cell.shape[0] === 1) return this.lines(place, cell)[0] ?? "";
      if (cell.kind >= FIRST_DENSE && cell.shape.every((size) => size === 1)) {
        return this.numbers(place, this.next(cell.parts), cell.shape).texts()[0];
      }
      throw fileError(place, "its cells hold arrays", "Save each array as a variable of its own");
    });
  }
}
