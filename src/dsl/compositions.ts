/** Tensor methods that take more than one primitive, on untyped nodes. */
import { axesText, type Axis, axis, axisText, elementCount, range } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { apply, div, equal, filledLike, mul, realSize, select, sub, unreduce } from "../ir/math.js";
import { type Node, typeText } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { addSizes, fixedSize, negateSize, type Size, surelyAtLeast, ZERO } from "../ir/size.js";
import { checkedAxes, described, isAxis, requireF32 } from "./checks.js";

const sizeLike = (size: Size, axes: readonly Axis[]): Node => ir.view(ir.size(size), axes, []);

/** The mean of no elements is 0. */
export function mean(x: Node, positions: readonly number[]): Node {
  const sum = ir.reduce("sum", requireF32("mean", x), positions);
  const count = realSize(elementCount(positions.map((position) => x.axes[position])));
  return div(sum, ir.view(apply("max", count, 1), sum.axes, []));
}

const FIRST = axis("first", 1);

/** The first element along `positions`, or 0 if there is none. */
export function first(x: Node, positions: readonly number[]): Node {
  const corner = positions.reduce((part, position) => ir.window(part, position, FIRST, ZERO), x);
  return ir.reshape(
    corner,
    x.axes.filter((_, position) => !positions.includes(position)),
  );
}

export function meanBy(x: Node, index: Node): Node {
  const sum = ir.segment("sum", requireF32("meanBy", x), index);
  const count = ir.segment("sum", ir.constant(1, "f32", index.axes), index);
  return div(sum, ir.view(apply("max", count, 1), sum.axes, [0]));
}

export function clampToIndex(x: Node, into: Axis): Node {
  if (x.dtype !== "i32") fail("clampToIndex", `needs i32, but got ${typeText(x)}; use toI32()`);
  const last = sub(sizeLike(into.size, x.axes), 1);
  return ir.asIndex(apply("max", apply("min", x, last), 0), into);
}

/** The first position of the extreme, or of a NaN if there is one, as in NumPy and PyTorch. */
export function argExtreme(reducer: "max" | "min", x: Node, position: number): Node {
  const along = x.axes[position];
  const best = unreduce(ir.reduce(reducer, x, [position]), x.axes, [position]);
  const beyond = sizeLike(along.size, x.axes);
  const isExtreme = equal(x, best);
  const wins = x.dtype === "f32" ? apply("or", isExtreme, apply("not", equal(x, x))) : isExtreme;
  const candidates = select(wins, ir.iota(x.axes, position), beyond);
  return clampToIndex(ir.reduce("min", candidates, [position]), along);
}

const LARGEST_UNROLLED_POWER = 16;

/** Small whole powers are products: faster than `pow`, and exact for a negative base. */
export function wholePower(x: Node, exponent: number): Node | undefined {
  if (!Number.isInteger(exponent) || Math.abs(exponent) > LARGEST_UNROLLED_POWER) return undefined;
  // The slope of 1 / xⁿ would pass through x⁻²ⁿ, which leaves the range long before n x⁻ⁿ⁻¹ does.
  if (exponent < 0) return wholePower(div(1, x), -exponent);
  if (exponent < 2) return exponent === 1 ? x : filledLike(x, 1);
  const half = wholePower(x, exponent >> 1)!;
  return exponent % 2 === 0 ? mul(half, half) : mul(mul(half, half), x);
}

export function matmul(a: Node, b: Node): Node {
  const batch = range(Math.max(b.axes.length - 2, 0));
  const rows = range(a.axes.length - 1).slice(batch.length);
  if (b.axes.length === 0 || a.axes.length === 0 || (batch.length > 0 && rows.length !== 1)) {
    const operands = `${axesText(a.axes)} by ${axesText(b.axes)}`;
    fail("matmul", `cannot multiply ${operands}; use mul() for a scalar, or contract()`);
  }
  const columns = b.axes.length > 1 ? ["column"] : [];
  const output = [...batch, ...rows, ...columns];
  return ir.contract(a, [...batch, ...rows, "inner"], b, [...batch, "inner", ...columns], output);
}

export function contract(a: Node, b: Node, axes: readonly Axis[]): Node {
  const own = [...a.axes, ...b.axes];
  const operands = `cannot take ${axesText(a.axes)} with ${axesText(b.axes)} to ${axesText(axes)}`;
  const refuse = (axis: Axis, why: string): never =>
    fail("contract", `${operands}: ${axisText(axis)} ${why}`);
  for (const list of [a.axes, b.axes, axes]) {
    const repeated = list.find((axis, k) => list.indexOf(axis) !== k);
    if (repeated) refuse(repeated, "repeats; rename() one of the two, or use matmul()");
  }
  const invented = axes.find((axis) => !own.includes(axis));
  if (invented) refuse(invented, "is in neither operand");
  const unpaired = own.find((x) => !axes.includes(x) && own.indexOf(x) === own.lastIndexOf(x));
  if (unpaired) refuse(unpaired, "is in only one operand; keep it, or sum() over it first");
  return ir.contract<Axis>(a, a.axes, b, b.axes, axes);
}

function wholeOffset(operation: string, start: number | Axis): Size {
  if (isAxis(start)) return start.size;
  if (Number.isInteger(start) && start >= 0) return fixedSize(start);
  return fail(operation, `the start must be a whole number, 0 or more, but is ${described(start)}`);
}

function requireInside(operation: string, inner: Axis, offset: Size, outer: Axis): void {
  checkedAxes(operation, [inner, outer]);
  if (surelyAtLeast(outer.size, addSizes(offset, inner.size))) return;
  const part = `${axisText(inner)} from position ${offset.text}`;
  const advice = "for a part of a data axis, gather by an index";
  fail(operation, `${part} may not fit inside ${axisText(outer)}; ${advice}`);
}

export function rename(x: Node, position: number, to: Axis): Node {
  const axes = checkedAxes("rename", x.axes.with(position, to));
  return ir.view(x, axes, range(axes.length));
}

export function slice(x: Node, position: number, to: Axis, start: number | Axis = 0): Node {
  const offset = wholeOffset("slice", start);
  requireInside("slice", to, offset, x.axes[position]);
  return ir.window(x, position, to, offset);
}

export function pad(x: Node, position: number, to: Axis, start: number | Axis = 0): Node {
  const offset = wholeOffset("pad", start);
  requireInside("pad", x.axes[position], offset, to);
  return ir.window(x, position, to, negateSize(offset));
}
