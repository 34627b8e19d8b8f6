/** Turns ordinary values into those at which f32 runs out of range or of digits. */
import type fc from "fast-check";
import { hash, unitInterval } from "../../backends/reference/scalars.js";

/** `first` is the first value of the row, and `luck` is uniform from 0 to 1. */
type Style = (value: number, first: number, luck: number) => number;

const MASK = -1e9;

const styles = {
  tiny: (value) => value * 1e-6,
  // Its square is 0 in f32.
  vanishing: (value) => value * 1e-25,
  large: (value) => value * 1e3,
  huge: (value) => value * 1e6,
  constantRows: (_, first) => first,
  ties: (value) => Math.sign(value),
  masks: (value, _, luck) => (luck < 0.5 ? MASK : value),
} satisfies Record<string, Style>;

/** `word` decides the style, and the luck of each element. Rows have `width` elements. */
export function madeExtreme(values: readonly number[], width: number, word: number): number[] {
  const all: Style[] = Object.values(styles);
  const style = all[Math.floor(all.length * unitInterval(hash(0, word, 2)))];
  return values.map((value, at) => {
    const extreme = style(value, values[at - (at % width)], unitInterval(hash(at, word, 3)));
    return Number(extreme.toPrecision(4));
  });
}

const twins = new WeakMap<object, fc.Arbitrary<unknown>>();

/** Builds an arbitrary and its extreme twin. It gets none if a range tells what its user can take. */
export function withExtremeTwin<T>(
  { range, extreme = false }: { readonly range?: unknown; readonly extreme?: boolean },
  build: (isExtreme: boolean) => fc.Arbitrary<T>,
): fc.Arbitrary<T> {
  const arbitrary = build(extreme);
  if (!range && !extreme) twins.set(arbitrary, build(true));
  return arbitrary;
}

/** The same inputs with extreme values, if they come from one of our arbitraries. */
export const extremeTwinOf = (inputs: unknown): fc.Arbitrary<unknown> | undefined =>
  typeof inputs === "object" && inputs !== null ? twins.get(inputs) : undefined;
