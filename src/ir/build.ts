/** The primitives. Each builder checks its operands' types and derives the result's. */
import { axesText, type Axis, axisText, elementCount, sameAxes } from "./axis.js";
import { intern, type Node, type TensorType, typeText } from "./node.js";
import type { CustomRule, HostFunction, Leaf, Reducer } from "./operations.js";
import type { SegmentReducer, TrackRule } from "./operations.js";
import { fail } from "./origin.js";
import { listed } from "./quote.js";
import { type DType, type ScalarFunction, type Signature, signatures } from "./scalar-functions.js";
import { addSizes, sameSize, type Size, surelyAtLeast, ZERO } from "./size.js";

export const withAxes = ({ dtype, into }: TensorType, axes: readonly Axis[]): TensorType => ({
  dtype,
  axes,
  into,
});

function requireDType(operation: string, x: Node, ...allowed: DType[]): void {
  if (allowed.includes(x.dtype)) return;
  const problem = `needs ${allowed.join(" or ")}, but got ${typeText(x)}`;
  const means = allowed[0] === "bool" ? "a comparison such as greater(0)" : "toF32() or toI32()";
  fail(operation, `${problem}; convert it with ${means}`);
}

function requirePositions(operation: string, positions: readonly number[], axes: readonly Axis[]) {
  const exist = positions.every((position) => axes[position] !== undefined);
  if (exist && new Set(positions).size === positions.length) return;
  fail(operation, `[${listed(positions)}] are not distinct positions in ${axesText(axes)}`);
}

function indexTarget(operation: string, index: Node): Axis {
  const advice = "make one with index(), arange(), argmax() or clampToIndex()";
  return index.into ?? fail(operation, `needs an index, but got ${typeText(index)}; ${advice}`);
}

export const leaf = (leaf: Leaf, type: TensorType): Node =>
  intern({ kind: "leaf", leaf }, [], type);

export function constant(value: number, dtype: DType, axes: readonly Axis[] = []): Node {
  if (dtype !== "f32" && (value | 0) !== value) {
    fail("constant", `${value} is not an ${dtype}; convert the tensor with toF32() first`);
  }
  return intern({ kind: "constant", value }, [], { dtype, axes });
}

export const size = (size: Size): Node =>
  intern({ kind: "size", size }, [], { dtype: "i32", axes: [] });

export function iota(axes: readonly Axis[], position: number): Node {
  requirePositions("iota", [position], axes);
  return intern({ kind: "iota", position }, [], { dtype: "i32", axes, into: axes[position] });
}

export function map(fn: ScalarFunction, ...inputs: Node[]): Node {
  const signature: Signature = signatures[fn];
  const generic = inputs[signature.inputs.indexOf("T")];
  if (generic) requireDType(fn, generic, ...signature.generic!);
  const resolve = (dtype: DType | "T"): DType => (dtype === "T" ? generic.dtype : dtype);
  const { axes } = inputs[0];
  for (const [position, input] of inputs.entries()) {
    requireDType(fn, input, resolve(signature.inputs[position]));
    if (!sameAxes(input.axes, axes)) {
      fail(fn, `the axes ${axesText(axes)} and ${axesText(input.axes)} differ`);
    }
  }
  const into = fn === "select" && inputs[1].into === inputs[2].into ? inputs[1].into : undefined;
  return intern({ kind: "map", fn }, inputs, { dtype: resolve(signature.output), axes, into });
}

/** Transposes, repeats or renames: axis k of x becomes axis `positions[k]` of the result. */
export function view(x: Node, axes: readonly Axis[], positions: readonly number[]): Node {
  requirePositions("view", positions, axes);
  const fits = (from: Axis, k: number): boolean => sameSize(from.size, axes[positions[k]].size);
  if (positions.length !== x.axes.length || !x.axes.every(fits)) {
    const where = `at positions [${listed(positions)}] of ${axesText(axes)}`;
    fail("view", `${axesText(x.axes)} does not fit ${where}; the lengths must be equal`);
  }
  if (sameAxes(x.axes, axes) && positions.every((position, k) => position === k)) return x;
  return intern({ kind: "view", positions }, [x], withAxes(x, axes));
}

export function reshape(x: Node, axes: readonly Axis[]): Node {
  if (!sameSize(elementCount(x.axes), elementCount(axes))) {
    fail("reshape", `${axesText(x.axes)} and ${axesText(axes)} differ in their number of elements`);
  }
  return sameAxes(x.axes, axes) ? x : intern({ kind: "reshape" }, [x], withAxes(x, axes));
}

export function window(x: Node, position: number, axis: Axis, offset: Size): Node {
  requirePositions("window", [position], x.axes);
  const type = withAxes(x, x.axes.with(position, axis));
  const inside =
    surelyAtLeast(offset, ZERO) &&
    surelyAtLeast(x.axes[position].size, addSizes(offset, axis.size));
  return intern({ kind: "window", position, offset, inside }, [x], type);
}

export function reduce(reducer: Reducer, x: Node, unsorted: readonly number[]): Node {
  requirePositions(reducer, unsorted, x.axes);
  if (reducer === "logSumExp") requireDType(reducer, x, "f32");
  else requireDType(reducer, x, "f32", "i32");
  if (unsorted.length === 0) return x;
  const positions = unsorted.toSorted((a, b) => a - b);
  const axes = x.axes.filter((_, position) => !positions.includes(position));
  return intern({ kind: "reduce", reducer, positions }, [x], { dtype: x.dtype, axes });
}

/**
 * A sum of products, as in Einstein's notation. Labels are any values, one for each axis; those
 * missing from `output` are summed over.
 */
export function contract<Label>(
  a: Node,
  aLabels: readonly Label[],
  b: Node,
  bLabels: readonly Label[],
  output: readonly Label[],
): Node {
  const operands = `${axesText(a.axes)} with ${axesText(b.axes)}`;
  const summed = aLabels.filter((label) => !output.includes(label));
  const labels = [...output, ...summed];
  const axisOf = new Map<Label, Axis>();
  for (const [x, own] of [[a, aLabels] as const, [b, bLabels] as const]) {
    requireDType("product", x, "f32");
    if (own.length !== x.axes.length || new Set(own).size !== own.length) {
      fail("product", `each axis of ${axesText(x.axes)} needs one label of its own`);
    }
    for (const [k, label] of own.entries()) {
      const paired = axisOf.get(label) ?? x.axes[k];
      if (paired !== x.axes[k]) {
        const axes = `${axisText(paired)} and ${axisText(x.axes[k])}`;
        fail("product", `cannot multiply ${operands}: ${axes} differ; transpose or rename one`);
      }
      axisOf.set(label, paired);
    }
  }
  const paired = summed.every((label) => bLabels.includes(label)) && axisOf.size === labels.length;
  if (!paired || !output.every((label) => axisOf.has(label))) {
    fail("product", `in ${operands}, each label must be in the output or in both operands`);
  }
  const [left, right] = [aLabels, bLabels].map((own) => own.map((label) => labels.indexOf(label)));
  const axes = output.map((label) => axisOf.get(label)!);
  return intern({ kind: "contract", left, right }, [a, b], { dtype: "f32", axes });
}

export function gather(x: Node, index: Node): Node {
  const into = indexTarget("gather", index);
  if (x.axes[0] !== into) {
    const problem = `the index points into ${axisText(into)}, but the tensor is ${typeText(x)}`;
    fail("gather", `${problem}; its first axis must be the one that the index points into`);
  }
  return intern({ kind: "gather" }, [x, index], withAxes(x, [...index.axes, ...x.axes.slice(1)]));
}

export function segment(reducer: SegmentReducer, x: Node, index: Node): Node {
  const operation = `${reducer}By`;
  const into = indexTarget(operation, index);
  requireDType(operation, x, "f32", "i32");
  if (!sameAxes(x.axes.slice(0, index.axes.length), index.axes)) {
    const problem = `the tensor is ${typeText(x)}, but the index is ${typeText(index)}`;
    fail(operation, `${problem}; the tensor's first axes must be the index's`);
  }
  const axes = [into, ...x.axes.slice(index.axes.length)];
  return intern({ kind: "segment", reducer }, [x, index], { dtype: x.dtype, axes });
}

export function argsort(x: Node): Node {
  requireDType("argsort", x, "f32", "i32");
  const into = x.axes.at(-1) ?? fail("argsort", "a scalar has no axis to sort along");
  return intern({ kind: "argsort" }, [x], { dtype: "i32", axes: x.axes, into });
}

/** The caller answers for the bounds in the queries, and for the order between them. */
export function search(sorted: Node, queries: Node): Node {
  for (const x of [sorted, queries]) requireDType("search", x, "i32");
  const type = { dtype: "i32", axes: queries.axes.slice(1), into: sorted.axes[0] } as const;
  return intern({ kind: "search" }, [sorted, queries], type);
}

/** The caller answers for the range: nothing checks it at run time. */
export function asIndex(x: Node, into: Axis): Node {
  requireDType("asIndex", x, "i32");
  return x.into === into ? x : intern({ kind: "asIndex" }, [x], { ...withAxes(x, x.axes), into });
}

export function sparse(values: Node, row: Node, column: Node): Node {
  requireDType("sparse", values, "f32");
  const axes = [row, column].map((index) => indexTarget("sparse", index));
  if (values.axes.length !== 1 || ![row, column].every((i) => sameAxes(i.axes, values.axes))) {
    const types = [values, row, column].map(typeText).join(", ");
    fail("sparse", `values, rows and columns must lie along one axis, but are ${types}`);
  }
  return intern({ kind: "sparse" }, [values, row, column], { dtype: "f32", axes });
}

export const stopGradient = (x: Node, { forRule = false } = {}): Node =>
  intern({ kind: "stopGradient", forRule }, [x], x);

export const alias = (x: Node): Node => intern({ kind: "alias", tag: {} }, [x], x);

export const custom = (value: Node, args: readonly Node[], rule: CustomRule): Node =>
  intern({ kind: "custom", rule }, [value, ...args], value);

export const track = (value: Node, state: Node, observed: Node, rule: TrackRule): Node =>
  intern({ kind: "track", rule }, [value, state, observed], value);

export function host(
  fn: HostFunction,
  args: readonly Node[],
  types: readonly TensorType[],
): Node[] {
  const outputs = types.length;
  return types.map((type, output) => intern({ kind: "host", fn, output, outputs }, args, type));
}
