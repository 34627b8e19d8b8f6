/** The same elements under other axes, and advice where the axes do not hold as many. */
import { axesText, type Axis, axisText, elementCount, range } from "../ir/axis.js";
import { sameAxes, sizedAxis } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import type { Node } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { fixedValue, sameSize } from "../ir/size.js";
import { checkedAxes } from "./checks.js";

const names = (axes: readonly Axis[]): string => `[${axes.map(({ name }) => name).join(", ")}]`;

/** The axes of `own` that `others` has no match for. */
function unmatched(own: readonly Axis[], others: readonly Axis[]): Axis[] {
  const left = [...others];
  return own.filter((each) => !left.includes(each) || !left.splice(left.indexOf(each), 1));
}

function advice(from: readonly Axis[], to: readonly Axis[]): string {
  const [lost, made] = [unmatched(from, to), unmatched(to, from)];
  if (lost.length === 0) return `to repeat the values along ${names(made)}, use broadcast()`;
  if (made.length === 0) return `keep ${names(lost)}, or reduce it with sum() or mean()`;
  if (lost.length > 1 && made.length === 1) {
    return `flatten(${names(lost)}, "${made[0].name}") makes an axis of the right length`;
  }
  const [had, has] = [lost, made].map((axes) => fixedValue(elementCount(axes)));
  if (had !== undefined && has !== undefined) {
    return `the lengths of ${names(made)} must multiply to ${had}, not ${has}`;
  }
  return lost.length === 1 && made.length > 1
    ? `a data axis splits only into the axes that flatten() made it from, so make ${lost[0].name} that way`
    : "a data axis may have any length, so keep it, flatten() it with others, or gather by an index";
}

export function reshape(x: Node, axes: readonly Axis[]): Node {
  const [had, has] = [x.axes, checkedAxes("reshape", axes)].map(elementCount);
  if (sameSize(had, has)) return ir.reshape(x, axes);
  const problem = `${axesText(x.axes)} and ${axesText(axes)} differ in their number of elements`;
  return fail("reshape", `${problem}, ${had.text} and ${has.text}; ${advice(x.axes, axes)}`);
}

export function flatten(x: Node, parts: readonly Axis[], to: Axis | string): Node {
  checkedAxes("flatten", parts);
  const starts = range(x.axes.length).filter((start) =>
    sameAxes(x.axes.slice(start, start + parts.length), parts),
  );
  if (parts.length === 0 || starts.length !== 1) {
    const problem = `${axesText(parts)} must stand once in ${axesText(x.axes)}, side by side`;
    fail("flatten", `${problem} and in that order; transpose() or rename() first`);
  }
  const flat = typeof to === "string" ? sizedAxis(to, elementCount(parts)) : to;
  if (!sameSize(checkedAxes("flatten", [flat])[0].size, elementCount(parts))) {
    fail("flatten", `${axesText(parts)} do not multiply to ${axisText(flat)}; pass only its name`);
  }
  return ir.reshape(x, x.axes.toSpliced(starts[0], parts.length, flat));
}

export const unflatten = (x: Node, position: number, parts: readonly Axis[]): Node =>
  reshape(x, x.axes.toSpliced(position, 1, ...checkedAxes("unflatten", parts)));
