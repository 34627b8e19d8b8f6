import { UNLABELLED } from "../../core/dataset.js";

export interface Labelling {
  readonly labels: Int32Array;
  readonly classes: number;
  readonly classNames: readonly string[];
}

/** Numbers the distinct values from 0 in rising order. */
export function numberClasses(values: Int32Array, notes: string[]): Labelling {
  return renumber(values, distinctValues(values), notes);
}

/** Like `numberClasses`, but a negative value means that the item has no label. */
export function numberNodeClasses(values: Int32Array, notes: string[]): Labelling {
  const distinct = distinctValues(values).filter((value) => value >= 0);
  return renumber(values, distinct, notes);
}

export function distinctValues(values: Int32Array): Int32Array {
  return Int32Array.from(new Set(values)).sort();
}

function positionsIn(distinct: Int32Array, values: Int32Array): Int32Array {
  const positions = new Map(Array.from(distinct, (value, position) => [value, position]));
  return values.map((value) => positions.get(value) ?? UNLABELLED);
}

function renumber(values: Int32Array, distinct: Int32Array, notes: string[]): Labelling {
  const classes = distinct.length;
  if (distinct.some((value, position) => value !== position)) {
    const range = `from ${distinct[0]} to ${distinct[classes - 1]}`;
    notes.push(`The labels ${range} were renumbered from 0 to ${classes - 1}, in order.`);
  }
  return {
    labels: positionsIn(distinct, values),
    classes,
    classNames: Array.from(distinct, String),
  };
}
