import { axesText, type Axis, axisText, range, sameAxes } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import type { Operand } from "../ir/math.js";
import type { Node } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { described, isAxis } from "./checks.js";

/** The position that a number or an axis stands for. */
export function positionOf(operation: string, axes: readonly Axis[], along: number | Axis): number {
  if (typeof along === "number") {
    if (Number.isInteger(along) && axes.at(along)) return along < 0 ? along + axes.length : along;
    fail(operation, `${axesText(axes)} has no position ${along}`);
  }
  if (!isAxis(along)) {
    fail(
      operation,
      `expected an axis of ${axesText(axes)} or its position, not ${described(along)}`,
    );
  }
  const position = axes.indexOf(along);
  if (position < 0) fail(operation, `${axesText(axes)} has no axis ${axisText(along)}`);
  if (position !== axes.lastIndexOf(along)) {
    fail(operation, `${axisText(along)} appears twice in ${axesText(axes)}; give its position`);
  }
  return position;
}

/** Each way to find `part` inside `whole` in order, at most two of them. */
function orderedReadings(part: readonly Axis[], whole: readonly Axis[], from = 0): number[][] {
  if (part.length === 0) return [[]];
  return range(whole.length - from, from)
    .filter((position) => whole[position] === part[0])
    .flatMap((position) =>
      orderedReadings(part.slice(1), whole, position + 1).map((rest) => [position, ...rest]),
    )
    .slice(0, 2);
}

/** Repeats x along the axes that it lacks, where the names leave one reading. */
export function broadcastTo(operation: string, x: Node, axes: readonly Axis[]): Node {
  if (sameAxes(x.axes, axes)) return x;
  const both = `${axesText(x.axes)} with ${axesText(axes)}`;
  const stranger = x.axes.find((axis) => !axes.includes(axis));
  if (stranger) {
    const advice = "gather it onto the other's axes, or use broadcast() for an outer operation";
    fail(operation, `cannot combine ${both}: only one has ${axisText(stranger)}; ${advice}`);
  }
  const readings = orderedReadings(x.axes, axes);
  if (readings.length === 1) return ir.view(x, axes, readings[0]);
  const once = (list: readonly Axis[], axis: Axis): boolean =>
    list.indexOf(axis) === list.lastIndexOf(axis);
  if (!x.axes.every((axis) => once(axes, axis) && once(x.axes, axis))) {
    const advice = "say which position is meant with broadcast(axes, positions)";
    fail(operation, `combining ${both} is ambiguous, since an axis repeats; ${advice}`);
  }
  const positions = x.axes.map((axis) => axes.indexOf(axis));
  return ir.view(x, axes, positions);
}

/** Brings all operands to the axes of the first one of the highest rank. */
export function broadcastAll(operation: string, operands: readonly Operand[]): Operand[] {
  const ranked = operands.map((x) => (typeof x === "number" ? [] : x.axes));
  const axes = ranked.reduce((best, next) => (next.length > best.length ? next : best));
  return operands.map((x) => (typeof x === "number" ? x : broadcastTo(operation, x, axes)));
}
