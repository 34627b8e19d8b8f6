// Labels and names, which every layout of arrays stores in the same way.
import { labelsFromColumns, type Supervision } from "../columns/column-labels.js";
import type { ArrayArchive } from "../../files/array-archive.js";
import { labelColumn, readMarks, supervisionOf } from "./matrix-labels.js";
import { fileError, invalid } from "../../files/file-error.js";
import { type Labelling, numberClasses, numberNodeClasses } from "../formats/labels.js";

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
  const opened = archive.open(name);
  const words = opened.holdsText && opened.shape[0] === count ? archive.texts(name) : undefined;
  if (words?.length === count) {
    const column = { ...labelColumn(opened.place, name, words), role: "category" as const };
    return labelsFromColumns([column], count, { notes, warnings: [] });
  }
  const array = archive.array(name);
  if (
    level === "graph" &&
    array.shape[0] === archive.array("batch").shape[0] &&
    array.shape[0] !== count
  ) {
    const cause = `it has a label for each node, but in a set of graphs the labels belong to the graphs`;
    throw fileError(array.place, cause, "Give --label-column none, or save it without batch");
  }
  array.withShape(...(array.shape.length === 2 ? [count, "labels"] : [count]));
  const stored = archive.has("class_names") ? archive.texts("class_names") : undefined;
  const named = (names: readonly string[]) =>
    names.map((value) => stored?.[Number(value)] ?? value);
  const classes = (labelling: Labelling) => ({
    labelling: { ...labelling, classNames: named(labelling.classNames) },
  });
  if (array.shape.length === 2 && array.shape[1] !== 1) {
    const marks = readMarks(array.place, opened.matrix("gaps"), notes);
    if (marks instanceof Int32Array) return classes(numberNodeClasses(marks, notes));
    return { labelSets: { ...marks, names: named(marks.names) } };
  }
  const floats = allowsTargets ? array.floatsWithGaps() : undefined;
  const values = floats?.some((value) => !Number.isInteger(value)) ? floats : array.integers();
  if (archive.labelsAsRelease1 && !values.some((value) => Math.abs(value % 1) > 0)) {
    const known = Int32Array.from(values, (value) => (Number.isNaN(value) ? -1 : value));
    const hasGaps = level === "node" || values === floats;
    return classes((hasGaps ? numberNodeClasses : numberClasses)(known, notes));
  }
  const { labelling, targets } = supervisionOf(name, values, notes, {
    hasNegativeGaps: level === "node",
    onlyClasses: !allowsTargets,
  });
  return labelling ? classes(labelling) : { targets };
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
