// Labels and names, which every layout of arrays stores in the same way.
import type { Supervision } from "../columns/column-labels.js";
import type { ArrayArchive } from "../../files/array-archive.js";
import { invalid } from "../../files/file-error.js";
import { numberClasses, numberNodeClasses } from "./labels.js";

interface Items {
  readonly count: number;
  readonly level: "node" | "graph";
  /** Whether fractions are real-valued targets, rather than a mistake. */
  readonly allowsTargets?: boolean;
}

export function readLabels(
  archive: ArrayArchive,
  name: string,
  { count, level, allowsTargets }: Items,
  notes: string[],
): Supervision {
  if (!archive.has(name)) return {};
  const array = archive.array(name);
  array.withShape(...(array.shape.length === 2 ? [count, 1] : [count]));
  if (allowsTargets) {
    const values = array.floatsWithGaps();
    if (values.some((value) => value % 1 > 0 || value % 1 < 0)) {
      notes.push(`${name} holds real numbers, so it gives the targets.`);
      return { targets: values };
    }
    if (values.some(Number.isNaN)) {
      const known = Int32Array.from(values, (value) => (Number.isNaN(value) ? -1 : value));
      return { labelling: numberNodeClasses(known, notes) };
    }
  }
  const labelling = (level === "node" ? numberNodeClasses : numberClasses)(array.integers(), notes);
  const stored = archive.has("class_names") ? archive.texts("class_names") : undefined;
  const classNames = labelling.classNames.map((value) => stored?.[Number(value)] ?? value);
  return { labelling: { ...labelling, classNames } };
}

export function readNodeIds(
  archive: ArrayArchive,
  nodes: number,
  notes: string[],
): string[] | undefined {
  const name = ["node_ids", "node_names", "n_id"].find((candidate) => archive.has(candidate));
  if (name === undefined) return undefined;
  const ids = archive.texts(name)?.map((id) => id.trim());
  if (ids && ids.length !== nodes) {
    throw invalid(archive.path, `${name} has ${ids.length} entries for ${nodes} nodes`);
  }
  if (ids && new Set(ids).size === nodes) return ids;
  notes.push(`${name} was not used, as it holds ${ids ? "repeats" : "Python objects"}.`);
  return undefined;
}
