import type { ArrayArchive } from "../../files/array-archive.js";
import { guessesAsRelease1, type LoadOptions, NO_COLUMN } from "../load-options.js";
import { arraysIn } from "./array-files.js";
import { findArray } from "./named-arrays.js";

/**
 * The archive as its layout expects it. Beside edge_index, features and labels may go by any usual
 * name if their shapes fit. Labels that are not wanted are hidden, so that they cannot be at fault.
 */
export function asExpected(archive: ArrayArchive, options: LoadOptions): ArrayArchive {
  const labelsAsRelease1 = guessesAsRelease1(options);
  const storedAs = new Map(archive.names.map((name) => [name, name]));
  const shapeOf = (name: string) => archive.open(storedAs.get(name)!).shape;
  const adopt = (
    name: string,
    role: "features" | "labels",
    fits: (shape: readonly number[]) => boolean,
  ) => {
    const other = archive.has(name) ? undefined : findArray(arraysIn(archive), role);
    if (other === undefined || !fits(shapeOf(other))) return;
    storedAs.delete(other);
    storedAs.set(name, other);
  };
  if (archive.has("edge_index") && !archive.has("batch") && !labelsAsRelease1) {
    adopt("x", "features", (shape) => shape.length === 2);
    adopt("y", "labels", ([rows]) => storedAs.has("x") && rows === shapeOf("x")[0]);
  }
  if (options.labelColumn === NO_COLUMN && !labelsAsRelease1) {
    // Without features, y may be all that tells how many nodes there are.
    const countsNodes = !storedAs.has("x") && !storedAs.has("batch");
    for (const name of ["labels", "node_labels", ...(countsNodes ? [] : ["y"])])
      storedAs.delete(name);
  }
  const stored = (name: string) => storedAs.get(name) ?? name;
  return {
    path: archive.path,
    labelsAsRelease1,
    names: [...storedAs.keys()],
    has: (name) => storedAs.has(name) && archive.has(stored(name)),
    array: (name) => archive.array(stored(name)),
    open: (name) => archive.open(stored(name)),
    texts: (name) => archive.texts(stored(name)),
  };
}
