/** Shorthands over the primitives, for derivative rules and compiler passes. */
import { type Axis, elementCount, range, sizedAxis } from "./axis.js";
import * as ir from "./build.js";
import { is, type Node } from "./node.js";
import { type ScalarFunction, type Signature, signatures } from "./scalar-functions.js";
import { type Size, variableSize } from "./size.js";

export type Operand = Node | number;

export const filledLike = (like: Node, value: number): Node =>
  ir.constant(value, like.dtype, like.axes);

export const isConstant = (node: Node, value: number): boolean =>
  is(node, "constant") && node.op.value === value;

/** `map` where a number stands for a constant of the type that its place needs. */
export function apply(fn: ScalarFunction, ...operands: Operand[]): Node {
  const { inputs }: Signature = signatures[fn];
  const isNode = (operand: Operand): operand is Node => typeof operand !== "number";
  const { axes } = operands.find(isNode) ?? { axes: [] };
  const generic = operands.filter((_, k) => inputs[k] === "T").find(isNode)?.dtype ?? "f32";
  const toNode = (operand: Operand, k: number): Node =>
    isNode(operand) ? operand : ir.constant(operand, inputs[k] === "T" ? generic : inputs[k], axes);
  return ir.map(fn, ...operands.map(toNode));
}

export const neg = (x: Operand): Node => apply("neg", x);
export const add = (a: Operand, b: Operand): Node => apply("add", a, b);
export const sub = (a: Operand, b: Operand): Node => apply("sub", a, b);
export const mul = (a: Operand, b: Operand): Node => apply("mul", a, b);
export const div = (a: Operand, b: Operand): Node => apply("div", a, b);
export const less = (a: Operand, b: Operand): Node => apply("less", a, b);
export const equal = (a: Operand, b: Operand): Node => apply("equal", a, b);
export const select = (test: Node, a: Operand, b: Operand): Node => apply("select", test, a, b);

/** A size as an f32 scalar. The arithmetic is in f32 too, since a product may not fit an i32. */
export function realSize({ terms }: Size): Node {
  const length = (name: string): Node => apply("toF32", ir.size(variableSize(name)));
  const products = terms.map(({ factor, variables }) => {
    const scale = factor === 1 && variables.length > 0 ? [] : [ir.constant(factor, "f32")];
    return [...scale, ...variables.map(length)].reduce((a, b) => mul(a, b));
  });
  return products.length > 0 ? products.reduce((a, b) => add(a, b)) : ir.constant(0, "f32");
}

/** The positions of `axes` that are not listed. */
export const otherPositions = (axes: readonly Axis[], listed: readonly number[]): number[] =>
  range(axes.length).filter((position) => !listed.includes(position));

/** Repeats the result of a reduction along the axes that it removed. */
export const unreduce = (reduced: Node, axes: readonly Axis[], removed: readonly number[]): Node =>
  ir.view(reduced, axes, otherPositions(axes, removed));

/** Axis k of the result is axis `order[k]` of x. */
export function transpose(x: Node, order: readonly number[]): Node {
  const axes = order.map((position) => x.axes[position]);
  const positions = range(x.axes.length).map((position) => order.indexOf(position));
  return ir.view(x, axes, positions);
}

/** One axis that runs through all of `axes`, row by row. */
export const flatAxis = (axes: readonly Axis[]): Axis =>
  axes.length === 1
    ? axes[0]
    : sizedAxis(axes.map((axis) => axis.name).join("*") || "1", elementCount(axes));

/** The row-major position of the element at the given coordinates, as an index. */
export function flatIndex(coordinates: readonly Node[]): Node {
  const axes = coordinates.map((coordinate) => coordinate.into!);
  const position = coordinates.reduce((high, low) => {
    const stride = ir.view(ir.size(low.into!.size), low.axes, []);
    return add(mul(high, stride), low);
  });
  return ir.asIndex(position, flatAxis(axes));
}

/** x[row[k], column[k]] for each k. */
export const gatherEntries = (x: Node, row: Node, column: Node): Node =>
  ir.gather(ir.reshape(x, [flatAxis(x.axes)]), flatIndex([row, column]));
