/**
 * The gradient of a gather is a segment sum, which is 0 in the rows that its index does not name.
 * These functions follow such zeros through an expression, row by row.
 */
import { is, type Node } from "./node.js";
import type { ScalarFunction } from "./scalar-functions.js";
import { dependencyOrder, memoizedWalk } from "./traverse.js";

const wrappers = ["stopGradient", "alias", "custom", "track"];

/** The inputs of a node whose every row comes from the same row of those alone. */
export function rowInputs(node: Node): readonly Node[] {
  const [x] = node.inputs;
  if (is(node, "map")) return node.inputs;
  if (is(node, "view")) return node.op.positions[0] === 0 && x.axes[0] === node.axes[0] ? [x] : [];
  if (is(node, "reduce")) return node.op.positions.includes(0) ? [] : [x];
  return wrappers.includes(node.op.kind) ? [x] : [];
}

/** The indices of the segment reductions behind a node. A row that none names is untouched. */
export function touchingIndices(node: Node): Node[] {
  const segments = dependencyOrder([node], rowInputs).filter((each) => is(each, "segment"));
  return [...new Set(segments.map(({ inputs: [, index] }) => index))];
}

/** A number in every element, or the same rows of a node. */
type Rows = number | Node;

const keepsZero: readonly ScalarFunction[] = ["neg", "abs", "sqrt", "tanh", "div", "toF32", "and"];

const folders: Partial<Record<ScalarFunction, (a: number, b: number) => number | boolean>> = {
  max: Math.max,
  min: Math.min,
  less: (a, b) => a < b,
  lessEqual: (a, b) => a <= b,
  equal: (a, b) => a === b,
  or: (a, b) => a || b,
  not: (a) => !a,
};

/** As with an absent entry of a sparse matrix, 0 times or over anything is 0. */
function mapped(fn: ScalarFunction, operands: readonly Rows[]): Rows | undefined {
  const [a, b, c] = operands;
  if (fn === "select") return typeof a === "number" ? (a ? b : c) : undefined;
  if ((fn === "add" || fn === "sub") && b === 0) return a;
  if ((fn === "add" && a === 0) || (fn === "mul" && a === 1)) return b;
  if (fn === "mul") return a === 0 || b === 0 ? 0 : b === 1 ? a : undefined;
  if (keepsZero.includes(fn) && a === 0) return 0;
  const fold = operands.every((x) => typeof x === "number") ? folders[fn] : undefined;
  return fold && Number(fold(a as number, b as number));
}

/** Makes the function that tells what a node holds in its untouched rows: at worst, itself. */
export const untouchedRowFinder = (): ((node: Node) => Rows) =>
  memoizedWalk<Node, Rows>(rowInputs, (node, rowsOf) => {
    if (is(node, "segment")) return 0;
    if (is(node, "constant")) return node.op.value;
    const operands = rowInputs(node).map(rowsOf);
    if (is(node, "map")) return mapped(node.op.fn, operands) ?? node;
    const [x] = operands;
    if (is(node, "reduce")) return x === 0 && node.op.reducer !== "logSumExp" ? 0 : node;
    return typeof x === "number" ? x : node;
  });
