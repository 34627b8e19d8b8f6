/** What the types promise, checked again: JavaScript and `arcgrad train FILE.ts` check no types. */
import { axesText, type Axis, axisText, sameAxes } from "../ir/axis.js";
import { type Node, typeText } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { listed, quoted, shortened } from "../ir/quote.js";

/** A few words for a value that is not what was expected, however large it is. */
export function described(value: unknown): string {
  if (isAxis(value) && value.size?.terms) return `the axis ${shortened(axisText(value))}`;
  const isTensor =
    typeof value === "object" && value !== null && "dtype" in value && "node" in value;
  return isTensor ? `the tensor ${shortened(String(value), 120)}` : quoted(value);
}

export const isAxis = (value: unknown): value is Axis =>
  typeof value === "object" && value !== null && "name" in value && "size" in value;

export function checkedAxes(operation: string, axes: readonly Axis[]): readonly Axis[] {
  if (!Array.isArray(axes)) fail(operation, `expected a list of axes, but got ${described(axes)}`);
  for (const each of axes) {
    if (isAxis(each)) continue;
    const advice = 'make one with axis("name", length), or take one from a graph or a tensor';
    fail(operation, `expected an axis, but got ${described(each)}; ${advice}`);
  }
  return axes;
}

export function requireSameAxes(operation: string, a: Node, b: Node): void {
  if (sameAxes(a.axes, b.axes)) return;
  fail(operation, `${typeText(a)} and ${typeText(b)} must have the same axes, in the same order`);
}

export function requireLastAxis(operation: string, x: Node, last: Axis): void {
  if (x.axes.at(-1) === last) return;
  fail(operation, `it was built for the last axis ${axisText(last)}, but got ${typeText(x)}`);
}

export function requireF32(operation: string, x: Node): Node {
  if (x.dtype === "f32") return x;
  return fail(operation, `needs f32, but got ${typeText(x)}; convert it with toF32()`);
}

/** Axis k of x must be `axes[positions[k]]`, so that moving an axis never renames it. */
export function requirePlaces(
  operation: string,
  x: Node,
  axes: readonly Axis[],
  positions: readonly number[],
): void {
  const placed = positions.map((position) => axes[position]);
  if (sameAxes(x.axes, placed)) return;
  const places = `the positions [${listed(positions)}] of ${axesText(axes)}`;
  fail(operation, `the axes of ${typeText(x)} are not those at ${places}`);
}

/** `from` and `to` are allowed themselves, and `above` is not. */
export interface Bounds {
  readonly from?: number;
  readonly above?: number;
  readonly to?: number;
  readonly below?: number;
  readonly whole?: boolean;
}

export function isWithin(value: number, { from, above, to, below, whole }: Bounds): boolean {
  const isNumber = whole ? Number.isInteger(value) : Number.isFinite(value);
  const isHighEnough = value >= (from ?? -Infinity) && value > (above ?? -Infinity);
  return isNumber && isHighEnough && value <= (to ?? Infinity) && value < (below ?? Infinity);
}

export function boundsText({ from, above, to, below, whole }: Bounds): string {
  const limits = Object.entries({ "at least": from, above, "at most": to, below })
    .filter(([, limit]) => limit !== undefined)
    .map((limit) => limit.join(" "));
  return `${whole ? "a whole number" : "a number"}, ${limits.join(" and ")}`;
}

/** Refuses, by its name, a setting outside the bounds: `requireWithin("f", { rate }, { above: 0 })`. */
export function requireWithin(
  operation: string,
  settings: Readonly<Record<string, number>>,
  bounds: Bounds,
): void {
  for (const [name, value] of Object.entries(settings)) {
    if (isWithin(value, bounds)) continue;
    fail(operation, `${name} must be ${boundsText(bounds)}, but is ${described(value)}`);
  }
}

/** The names of a type's members. Those of a union are those of any of its types. */
export type NameOf<T> = T extends unknown ? keyof T & string : never;

/** A list of the names of `T`. If it lacks one, this type asks for a member that no list has. */
export type AllNames<T, List extends readonly string[]> = List &
  ([NameOf<T>] extends [List[number]] ? unknown : { lacks: Exclude<NameOf<T>, List[number]> });

/** `namesOf<Options>()([...])` compiles only while the list and the type have the same names. */
export const namesOf =
  <T>() =>
  <const List extends readonly NameOf<T>[]>(list: AllNames<T, List>): List =>
    list;

/**
 * Refuses a member that nothing would read, such as a misspelt option. The type of `given` decides
 * the names: a list with one too many or too few does not compile.
 */
export function requireKnown<T extends object, const List extends readonly NameOf<T>[]>(
  operation: string,
  given: T,
  names: AllNames<NoInfer<T>, List>,
): void {
  requireAmong(operation, given, names);
}

/** The same for names that `namesOf` has checked already. */
export function requireAmong(operation: string, given: object, names: readonly string[]): void {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    fail(operation, `expected an object of options, but got ${described(given)}`);
  }
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown !== undefined) fail(operation, `${quoted(unknown)} is none of: ${listed(names)}`);
}
