import { InternTable } from "./intern-table.js";
import { fail } from "./origin.js";
import { quoted } from "./quote.js";
import { fixedSize, fixedValue, multiplySizes, type Size, variableSize } from "./size.js";

/** A named dimension. Two axes are the same object when their names and sizes are equal. */
export interface Axis<out Name extends string = string> {
  readonly name: Name;
  readonly size: Size;
}

const interned = new InternTable<Axis>();

export function sizedAxis<Name extends string>(name: Name, size: Size): Axis<Name> {
  const key = JSON.stringify([name, size.text]);
  return (interned.get(key) ?? interned.add(key, Object.freeze({ name, size }))) as Axis<Name>;
}

/**
 * Makes an axis. With a length it is a width, fixed at compile time. Without one it is a data axis,
 * whose length comes from the data and may change between runs of one compiled program.
 */
export function axis<Name extends string>(name: Name, length?: number): Axis<Name> {
  if (length === undefined) return sizedAxis(name, variableSize(name));
  if (!Number.isInteger(length) || length < 0) {
    fail(
      "axis",
      `the length of ${quoted(name)} must be a whole number, 0 or more, but is ${quoted(length)}`,
    );
  }
  return sizedAxis(name, fixedSize(length));
}

/** The length of a fixed axis. */
export function lengthOf(axis: Axis): number {
  const advice = "its length is known only at run time; use count(axis) to get it as a tensor";
  return (
    fixedValue(axis.size) ?? fail("lengthOf", `${quoted(axis.name)} is a data axis, so ${advice}`)
  );
}

export const elementCount = (axes: readonly Axis[]): Size =>
  multiplySizes(...axes.map((axis) => axis.size));

export const sameAxes = (a: readonly Axis[], b: readonly Axis[]): boolean =>
  a.length === b.length && a.every((axis, position) => axis === b[position]);

export const axisText = ({ name, size }: Axis): string =>
  size.text === variableSize(name).text ? name : `${name}=${size.text}`;

export const axesText = (axes: readonly Axis[]): string => `[${axes.map(axisText).join(", ")}]`;

/** 0, 1, ..., count - 1, each plus `start`. */
export const range = (count: number, start = 0): number[] =>
  Array.from({ length: count }, (_, position) => start + position);
