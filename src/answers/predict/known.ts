/** The labels or the values that are known, by row. */
import { countingIds, type LoadedData, UNLABELLED } from "../../data/core/dataset.js";
import { kindOf } from "../../data/kinds/kinds.js";
import { quote } from "../../data/files/file-error.js";
import { labelsFromColumns } from "../../data/reading/columns/column-labels.js";
import { joinNodeFile } from "../../data/reading/formats/node-files.js";
import type { LoadOptions } from "../../data/reading/load-options.js";
import { placeSupervision } from "../../data/reading/typed/union.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { bareIds, requireType } from "../node-types.js";
import type { Subject } from "../subject.js";

export type Known =
  | { readonly labels: Int32Array; readonly classNames: readonly string[] }
  | { readonly targets: Float32Array }
  | { readonly marks: DenseMatrix; readonly names: readonly string[] };

export function isKnown(known: Known, row: number): boolean {
  if ("labels" in known) return known.labels[row] !== UNLABELLED;
  if ("targets" in known) return !Number.isNaN(known.targets[row]);
  const { columns, values } = known.marks;
  return !values.subarray(row * columns, (row + 1) * columns).every(Number.isNaN);
}

export function knownIn(data: LoadedData): Known | undefined {
  const { targets, labels, labelSets, ...named } = kindOf(data).supervision?.(data) ?? {};
  const names = named.classNames ?? countingIds(named.classes ?? 0);
  if (targets) return { targets };
  return labels ? { labels, classNames: names } : labelSets && { marks: labelSets, names };
}

/** Joins a file of labels to the rows by their ids, so it needs none of the run's data. */
export function knownInFile(path: string, subject: Subject, options: LoadOptions, type?: string) {
  const { notes, warnings } = subject;
  const all = { name: "", first: 0, count: subject.ids.length };
  const range = type === undefined ? all : requireType(subject.types, type);
  const ids = range === all ? subject.ids : bareIds(subject.ids, range);
  const none = new Int32Array();
  const rows = { name: path, format: "", nodes: ids.length, nodeIds: ids, splits: [], notes: [] };
  // With targets of its own, the set of rows cannot grow by the ids that only the file has.
  const closed = { ...rows, edges: { source: none, target: none }, targets: new Float32Array() };
  const joined = joinNodeFile(closed, path, "labels", options);
  notes.push(...joined.notes);
  warnings.push(...(joined.warnings ?? []));
  const own = joined.labelSets
    ? { labelSets: joined.labelSets }
    : labelsFromColumns(joined.columns!, ids.length, subject, options);
  const { labelling, targets, labelSets } = placeSupervision(
    own,
    (row) => range.first + row,
    all.count,
  );
  return targets ? { targets } : (labelling ?? labelSets);
}

/** Whole numbers are read as classes, and this makes them values again. */
export function asValues(known: Known): Known {
  if ("targets" in known) return known;
  if ("marks" in known) throw new ArcgradError("Items have several labels. Leave out --numeric.");
  const word = known.classNames.find((name) => !Number.isFinite(Number(name)));
  if (word !== undefined) {
    throw new ArcgradError(`The label ${quote(word)} is not a number. Leave out --numeric.`);
  }
  return { targets: Float32Array.from(known.labels, (label) => Number(known.classNames[label])) };
}
