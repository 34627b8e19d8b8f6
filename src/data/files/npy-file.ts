// The layout is that of numpy.lib.format: a magic string, a Python dict, then the values.
import { ByteReader } from "./byte-reader.js";
import { damaged, fileError } from "./file-error.js";
import { checkCount } from "./limits.js";
import { type ArrayLayout, NumpyArray } from "./numpy-array.js";
import { denseArray, type StoredArray, textArray } from "./stored-array.js";

export const NPY_MAGIC = "\x93NUMPY";
const LAST_CODE_POINT = 0x10ffff;

export function parseNpy(place: string, bytes: Buffer): NumpyArray {
  const { layout, contents } = splitNpy(place, bytes);
  return new NumpyArray(place, layout, contents);
}

export function openNpy(place: string, bytes: Buffer): StoredArray {
  const { layout, contents } = splitNpy(place, bytes);
  if (!/^.[OSU]/.test(layout.dtype)) return denseArray(new NumpyArray(place, layout, contents));
  return textArray(place, layout.shape, () => parseNpyTexts(place, bytes));
}

/** The entries of an array of strings or numbers. Undefined if they are Python objects. */
export function parseNpyTexts(place: string, bytes: Buffer): string[] | undefined {
  const { layout, contents } = splitNpy(place, bytes);
  if (layout.dtype === "|O") return undefined;
  const [, kind, digits] = /^(<U|\|S)([1-9]\d*)$/.exec(layout.dtype) ?? [];
  if (!kind) return new NumpyArray(place, layout, contents).texts();

  const width = Number(digits) * (kind === "<U" ? 4 : 1);
  if (contents.length % width !== 0) throw damaged(place, "its last string is incomplete");
  checkCount(place, contents.length / width, "entries");
  return Array.from({ length: contents.length / width }, (_, entry) => {
    const field = contents.subarray(entry * width, (entry + 1) * width);
    const padded = kind === "<U" ? decodeUtf32(field) : field.toString();
    return padded.split("\0", 1)[0];
  });
}

function decodeUtf32(bytes: Buffer): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 4) {
    text += String.fromCodePoint(Math.min(bytes.readUInt32LE(at), LAST_CODE_POINT));
  }
  return text;
}

function splitNpy(place: string, bytes: Buffer): { layout: ArrayLayout; contents: Buffer } {
  const reader = new ByteReader(place, bytes);
  if (reader.take(NPY_MAGIC.length).toString("latin1") !== NPY_MAGIC) {
    throw damaged(place, "it is not in the npy format");
  }
  const [majorVersion] = reader.take(2);
  const header = reader.take(reader.unsigned(majorVersion === 1 ? 2 : 4)).toString("latin1");
  const dtype = /'descr':\s*'([^']+)'/.exec(header)?.[1];
  if (/'descr':\s*\[/.test(header)) {
    throw fileError(place, "it is an array of records", "Save it as a table, or as plain numbers");
  }
  const order = /'fortran_order':\s*(True|False)/.exec(header)?.[1];
  const sizes = /'shape':\s*\(([\d\sL,]*)\)/.exec(header)?.[1];
  if (dtype === undefined || order === undefined || sizes === undefined) {
    throw damaged(place, "its header does not describe a plain array");
  }
  const shape = (sizes.match(/\d+/g) ?? []).map(Number);
  const layout = { dtype, shape, fortranOrder: order === "True" };
  return { layout, contents: reader.take(reader.remaining) };
}
