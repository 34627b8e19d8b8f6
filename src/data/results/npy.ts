import { bytesOf, joinBytes, type StoredTensor, typeNames } from "./stored-tensor.js";

const MAGIC_AND_VERSION = "\x93NUMPY\x01\x00";
const PREFIX_BYTES = MAGIC_AND_VERSION.length + 2;
const ALIGNMENT = 64;

/** Version 1.0 of numpy.lib.format. */
export function encodeNpy(tensor: StoredTensor): Uint8Array {
  const dtype = typeNames(tensor.values).numpy;
  const sizes = tensor.shape.map((size) => `${size},`).join(" ");
  const dict = `{'descr': '${dtype}', 'fortran_order': False, 'shape': (${sizes}), }`;
  const length = Math.ceil((PREFIX_BYTES + dict.length + 1) / ALIGNMENT) * ALIGNMENT - PREFIX_BYTES;
  const lengthField = String.fromCharCode(length & 0xff, length >> 8);
  const header = `${MAGIC_AND_VERSION}${lengthField}${dict.padEnd(length - 1)}\n`;
  const headerBytes = Uint8Array.from(header, (character) => character.charCodeAt(0));
  return joinBytes([headerBytes, bytesOf("the array", tensor)]);
}
