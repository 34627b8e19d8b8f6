import { decodeSafetensors } from "../results/safetensors.js";
import { bytesOf, typeNames } from "../results/stored-tensor.js";
import { readBytes } from "./disk.js";
import { invalid } from "./file-error.js";
import { NumpyArray } from "./numpy-array.js";
import { denseArray, type StoredArray } from "./stored-array.js";

/** Named arrays in one file. */
export interface ArrayArchive {
  readonly path: string;
  readonly names: readonly string[];
  /** Whole numbers are then always classes, and a negative one at a node is always a gap. */
  readonly labelsAsRelease1?: boolean;
  has(name: string): boolean;
  array(name: string): NumpyArray;
  /** An array of numbers or of text. */
  open(name: string): StoredArray;
  /** The entries of an array of strings or numbers. Undefined if they are Python objects. */
  texts(name: string): string[] | undefined;
}

export function openSafetensors(path: string): ArrayArchive {
  const { tensors } = decodeSafetensors(readBytes(path), path);
  const array = (name: string) => {
    const tensor = tensors.get(name);
    if (!tensor) throw invalid(path, `the array ${name} is missing`);
    const dtype = typeNames(tensor.values).numpy;
    const layout = { dtype, shape: tensor.shape, fortranOrder: false };
    return new NumpyArray(`${path}, array ${name}`, layout, bytesOf(name, tensor));
  };
  const has = (name: string) => tensors.has(name);
  const open = (name: string) => denseArray(array(name));
  const texts = (name: string) => array(name).texts();
  return { path, names: [...tensors.keys()], has, array, open, texts };
}
