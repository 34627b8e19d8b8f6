/** How each operation takes part in a kernel. */
import type { Axis } from "../../ir/axis.js";
import { is, type Node } from "../../ir/node.js";
import type { OperationKind } from "../../ir/operations.js";
import type { ScalarFunction } from "../../ir/scalar-functions.js";
import { fixedValue } from "../../ir/size.js";
import { shapeKey } from "../estimate.js";

/**
 * memory: lives in a buffer and needs no kernel. inline: a scalar expression of its inputs, which
 * any kernel can compute where it needs it. fold and product: the loop of a kernel of their own,
 * which takes inline operands and an inline tail. opaque: reads and writes whole buffers.
 */
export type Role = "memory" | "inline" | "fold" | "product" | "opaque" | "lowered away";

const roles: Record<OperationKind, Role> = {
  leaf: "memory",
  carried: "memory",
  constant: "inline",
  size: "inline",
  iota: "inline",
  map: "inline",
  view: "inline",
  reshape: "inline",
  window: "inline",
  gather: "inline",
  asIndex: "inline",
  alias: "inline",
  collect: "inline",
  reduce: "fold",
  partialReduce: "fold",
  sortedSegment: "fold",
  contract: "product",
  partialContract: "product",
  argsort: "opaque",
  search: "opaque",
  starts: "opaque",
  putRows: "opaque",
  host: "opaque",
  segment: "lowered away",
  sparse: "lowered away",
  stopGradient: "lowered away",
  custom: "lowered away",
  track: "lowered away",
};

export const roleOf = (node: Node): Role => roles[node.op.kind];

/** The inputs that a kernel reads. A sorted segment knows its index from its loop. */
export const operandsOf = (node: Node): readonly Node[] =>
  is(node, "sortedSegment") ? node.inputs.toSpliced(2, 1) : node.inputs;

/** Whether each element needs only the same element of the inputs. */
export function keepsPosition(node: Node): boolean {
  if (!is(node, "view")) return ["map", "asIndex", "alias", "collect"].includes(node.op.kind);
  const { positions } = node.op;
  return positions.length === node.axes.length && positions.every((position, k) => position === k);
}

export const isUnit = ({ size }: Axis): boolean => fixedValue(size) === 1;

/** Whether it is a reshape that only drops or adds axes of length 1. */
export function isSqueeze(node: Node): boolean {
  const longAxes = ({ axes }: Node): string => shapeKey(axes.filter((each) => !isUnit(each)));
  return is(node, "reshape") && longAxes(node) === longAxes(node.inputs[0]);
}

/** Roughly, the vector instructions for one element. Any function not listed takes one. */
const functionCosts: Partial<Record<ScalarFunction, number>> = {
  div: 4,
  sqrt: 4,
  unitInterval: 3,
  exp: 12,
  hash: 16,
  sigmoid: 16,
  log: 20,
  expm1: 20,
  sin: 20,
  cos: 20,
  log1p: 24,
  tanh: 24,
  erf: 28,
  quotient: 30,
  remainder: 30,
  asinh: 40,
  logAddExp: 40,
  pow: 40,
};

export function costOf(node: Node): number {
  if (is(node, "map")) return functionCosts[node.op.fn] ?? 1;
  return is(node, "gather") || is(node, "window") || is(node, "view") ? 0.25 : 0;
}
