/** What the linear and the RBF SVM share. */
import type { DenseMatrix } from "../../graph/graph-data.js";

export interface Decisions {
  readonly classes: Int32Array;
  /** Where there are two classes, higher for the second. */
  readonly margins: Float64Array;
}

/** Trains on the kept items, and decides about the held-out ones at each of the rising Cs. */
export type Classifier = (
  fold: { kept: Int32Array; heldOut: Int32Array },
  costs: readonly number[],
) => Decisions[];

export const classesAmong = (items: Int32Array, labels: Int32Array): number[] => [
  ...new Set(items.map((item) => labels[item]).sort()),
];

/** The intercept is free, so centring changes no prediction. It keeps the digits of the products. */
export function centre({ rows, columns, values }: DenseMatrix) {
  const means = new Float64Array(columns);
  values.forEach((value, at) => (means[at % columns] += value / rows));
  return { means, centred: Float64Array.from(values, (value, at) => value - means[at % columns]) };
}
