/** Ways to make and combine tensors that do not start from one tensor. */
import { axesText, axis, type Axis, axisText, sameAxes, sizedAxis } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { apply, equal, less, realSize, select } from "../ir/math.js";
import { type Node, typeText } from "../ir/node.js";
import { asOperation, fail } from "../ir/origin.js";
import { listed } from "../ir/quote.js";
import { addSizes, negateSize, sameSize, ZERO } from "../ir/size.js";
import { positionOf } from "./broadcast.js";
import { checkedAxes, described, requireSameAxes } from "./checks.js";
import { type AnyTensor, elementwise, nodeOf, Tensor } from "./tensor.js";
import type { AxesOf, DType, Index, Names, Plain, Scalar } from "./types.js";

/** One number in every element. */
export function full<A extends Names>(axes: readonly [...AxesOf<A>], value: number): Tensor<A> {
  if (typeof value !== "number") fail("full", `expected a number, but got ${described(value)}`);
  return new Tensor(ir.constant(value, "f32", checkedAxes("full", axes)));
}

/** 0 in every element. */
export const zeros = <A extends Names>(axes: readonly [...AxesOf<A>]): Tensor<A> =>
  asOperation("zeros", () => full(axes, 0));

/** 1 in every element. */
export const ones = <A extends Names>(axes: readonly [...AxesOf<A>]): Tensor<A> =>
  asOperation("ones", () => full(axes, 1));

/** 0, 1, 2, ... along an axis, as an index into it. */
export const arange = <N extends string>(axis: Axis<N>): Index<[N], N> =>
  new Tensor(ir.iota(checkedAxes("arange", [axis]), 0));

/** True on the diagonal. */
export function eye<N extends string>(axis: Axis<N>): Tensor<[N, N], "bool"> {
  const axes = checkedAxes("eye", [axis, axis]);
  return new Tensor(equal(ir.iota(axes, 0), ir.iota(axes, 1)));
}

/** The length of an axis. */
export function count(axis: Axis): Scalar {
  checkedAxes("count", [axis]);
  return new Tensor(realSize(axis.size));
}

/** 1 at each index's position along a new last axis, and 0 elsewhere. */
export function oneHot<A extends Names, N extends string>(index: Index<A, N>): Tensor<[...A, N]> {
  const node = nodeOf("oneHot", index);
  const axes = [...node.axes, node.into ?? fail("oneHot", `needs an index, but got ${index}`)];
  const wanted = ir.view(node, axes, [...node.axes.keys()]);
  return new Tensor(apply("toF32", equal(wanted, ir.iota(axes, node.axes.length))));
}

/** `a - b` where `a` is a number. */
export const sub = <A extends Names>(a: number, b: Tensor<A>): Tensor<A> =>
  new Tensor(elementwise("sub", a, b));

/** `a / b` where `a` is a number. */
export const div = <A extends Names>(a: number, b: Tensor<A>): Tensor<A> =>
  new Tensor(elementwise("div", a, b));

/** The sum of a list of tensors, element by element. */
export function addAll<A extends Names>(terms: readonly Tensor<A>[]): Tensor<A> {
  partsOf("addAll", terms);
  return asOperation("addAll", () => terms.reduce((sum, term) => sum.add(term)));
}

/** `yes` where `test` holds, else `no`. Both are computed, so make each safe on its own. */
export function where<A extends Names, D extends DType = "f32">(
  test: Tensor<A, "bool">,
  yes: number | Tensor<NoInfer<A>[number][], D>,
  no: number | Tensor<NoInfer<A>[number][], NoInfer<D>>,
): Tensor<A, D>;
/** `yes` where `test` holds, else `no`. The result has the dtype of `no`. */
export function where<A extends Names, D extends DType>(
  test: Tensor<A, "bool">,
  yes: number | Tensor<NoInfer<A>[number][], NoInfer<D>>,
  no: Tensor<NoInfer<A>[number][], D>,
): Tensor<A, D>;
/** `yes` where `test` holds, else `no`. The result has the axes of `yes`. */
export function where<A extends Names, D extends DType>(
  test: Tensor<NoInfer<A>[number][], "bool">,
  yes: Tensor<A, D>,
  no: number | Tensor<NoInfer<A>[number][], NoInfer<D>>,
): Tensor<A, D>;
/** `yes` where `test` holds, else `no`. The result has the axes of `no`. */
export function where<A extends Names, D extends DType>(
  test: Tensor<NoInfer<A>[number][], "bool">,
  yes: number | Tensor<NoInfer<A>[number][], NoInfer<D>>,
  no: Tensor<A, D>,
): Tensor<A, D>;
export function where(test: AnyTensor, yes: AnyTensor | number, no: AnyTensor | number): AnyTensor {
  return new Tensor(asOperation("where", () => elementwise("select", test, yes, no)));
}

/** A matrix that is zero except at the listed places, each listed once. */
export function sparse<E extends string, R extends string, C extends string>(
  values: Tensor<[E]>,
  row: Index<[NoInfer<E>], R>,
  column: Index<[NoInfer<E>], C>,
): Tensor<[R, C]> {
  const [entries, rows, columns] = [values, row, column].map((part) => nodeOf("sparse", part));
  return new Tensor(ir.sparse(entries, rows, columns));
}

/** An axis as long as all the parts together. */
export const joinAxes = <N extends string>(name: N, parts: readonly Axis[]): Axis<N> =>
  sizedAxis(name, addSizes(...checkedAxes("joinAxes", parts).map((part) => part.size)));

/** Tensors of one dtype. Without `First`, a mixed list would pass as one of a union of dtypes. */
type Parts<A extends Names, D extends DType, First extends DType> = readonly Tensor<A, D>[] & {
  readonly 0?: Tensor<Names, First>;
};

function partsOf(operation: string, parts: readonly AnyTensor[]): Node[] {
  if (!Array.isArray(parts) || parts.length === 0) fail(operation, "needs a list of tensors");
  const nodes = parts.map((part) => nodeOf(operation, part));
  if (nodes.every((node) => node.dtype === nodes[0].dtype)) return nodes;
  const advice = "convert some with toF32() or toI32()";
  return fail(operation, `${listed(nodes.map(typeText))} differ in dtype; ${advice}`);
}

/** Joins tensors along their first axis. `joined` is the new axis, or just its name. */
export function concat<
  R extends Names,
  N extends string,
  D extends First | Plain<First>,
  First extends DType = DType,
>(parts: Parts<[string, ...R], D, First>, position: 0, joined: Axis<N> | N): Tensor<[N, ...R], D>;
/** Joins tensors along their last axis. `joined` is the new axis, or just its name. */
export function concat<
  R extends Names,
  N extends string,
  D extends First | Plain<First>,
  First extends DType = DType,
>(parts: Parts<[...R, string], D, First>, position: -1, joined: Axis<N> | N): Tensor<[...R, N], D>;
export function concat(parts: readonly AnyTensor[], along: number, to: Axis | string): AnyTensor {
  const nodes = partsOf("concat", parts);
  if (nodes[0].axes.length === 0) fail("concat", "scalars have no axis to join; use stack()");
  const position = positionOf("concat", nodes[0].axes, along);
  const shapes = listed(nodes.map((node) => axesText(node.axes)));
  const othersOf = (node: Node): Axis[] => node.axes.toSpliced(position, 1);
  const agrees = (node: Node): boolean =>
    position < node.axes.length && sameAxes(othersOf(node), othersOf(nodes[0]));
  if (!nodes.every(agrees)) fail("concat", `${shapes} must agree in every axis but the joined one`);
  const pieces = nodes.map((node) => node.axes[position]);
  const joined = typeof to === "string" ? joinAxes(to, pieces) : to;
  const axes = checkedAxes("concat", nodes[0].axes.with(position, joined));
  let end = ZERO;
  let result: Node | undefined;
  for (const node of nodes) {
    const placed = ir.window(node, position, joined, negateSize(end));
    const isEarlier = less(ir.iota(axes, position), ir.view(ir.size(end), axes, []));
    result = result ? select(isEarlier, result, placed) : placed;
    end = addSizes(end, node.axes[position].size);
  }
  if (!sameSize(end, joined.size)) {
    fail("concat", `${shapes} do not add up to ${axisText(joined)}; pass only its name`);
  }
  return new Tensor(result!);
}

/** Lines up tensors of equal axes along a new first axis, given as an axis or just its name. */
export function stack<
  A extends Names,
  N extends string,
  D extends First | Plain<First>,
  First extends DType = DType,
>(parts: Parts<A, D, First>, first: Axis<N> | N): Tensor<[N, ...A], D> {
  const nodes = partsOf("stack", parts);
  const along = typeof first === "string" ? axis(first, nodes.length) : first;
  const axes = checkedAxes("stack", [along, ...nodes[0].axes]);
  if (along.size.text !== String(nodes.length)) {
    fail("stack", `${nodes.length} parts do not fill ${axisText(along)}`);
  }
  const spread = nodes.map((node) => {
    requireSameAxes("stack", nodes[0], node);
    return ir.view(node, axes, [...axes.keys()].slice(1));
  });
  return new Tensor(
    spread.reduce((rest, part, k) => select(equal(ir.iota(axes, 0), k), part, rest)),
  );
}
