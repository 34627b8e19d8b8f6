import { type ArrayArchive, openSafetensors } from "../../files/array-archive.js";
import { readUnpacked } from "../../files/gzip.js";
import { readMatlab } from "../../files/matlab-file.js";
import { openNpy } from "../../files/npy-file.js";
import { NpzArchive } from "../../files/npz-archive.js";
import { isScipySparse, openScipySparse } from "../../files/scipy-sparse.js";
import type { StoredArray } from "../../files/stored-array.js";
import { openMatrixMarket } from "./matrix-market.js";
import { syntaxOfFile } from "../formats/syntax.js";
import { guessesAsRelease1, type LoadOptions } from "../load-options.js";
import type { NamedArrays } from "./named-arrays.js";

export const oneArray = (array: StoredArray): NamedArrays => new Map([["", array]]);

export function arraysIn(archive: ArrayArchive): NamedArrays {
  if (isScipySparse(archive)) return oneArray(openScipySparse(archive));
  return new Map(archive.names.map((name) => [name, lazily(() => archive.open(name))]));
}

/** An archive may hold anything beside the arrays that are asked for. */
function lazily(open: () => StoredArray): StoredArray {
  let opened: StoredArray | undefined;
  const array = () => (opened ??= open());
  return {
    get place() {
      return array().place;
    },
    get shape() {
      return array().shape;
    },
    get holdsText() {
      return array().holdsText;
    },
    matrix: (gaps) => array().matrix(gaps),
    texts: () => array().texts(),
  };
}

/** Undefined for a file that holds no arrays, such as a table. */
export function openArrays(path: string, options: LoadOptions, notes: string[]) {
  const syntax = syntaxOfFile(path, options);
  if (syntax === "npy") return oneArray(openNpy(path, readUnpacked(path)));
  if (syntax === "npz") return arraysIn(new NpzArchive(path));
  if (syntax === "safetensors") return arraysIn(openSafetensors(path));
  if (syntax === "matrix-market" && !guessesAsRelease1(options))
    return oneArray(openMatrixMarket(path, options, notes));
  return syntax === "matlab" ? readMatlab(path) : undefined;
}
