/** Ways to make and combine tensors that do not start from one tensor. */
import { axesText, type Axis, axisText, sameAxes, sizedAxis } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { apply, equal, less, select } from "../ir/math.js";
import type { Node } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { addSizes, negateSize, sameSize, ZERO } from "../ir/size.js";
import { type AnyTensor, elementwise, nodeOf, Tensor } from "./tensor.js";
import type { AxesOf, DType, Index, Names, Operand, Scalar, Within } from "./types.js";

export const full = <A extends Names>(axes: readonly [...AxesOf<A>], value: number): Tensor<A> =>
  new Tensor(ir.constant(value, "f32", axes));

export const zeros = <A extends Names>(axes: readonly [...AxesOf<A>]): Tensor<A> => full(axes, 0);

export const ones = <A extends Names>(axes: readonly [...AxesOf<A>]): Tensor<A> => full(axes, 1);

/** 0, 1, 2, ... along an axis, as an index into it. */
export const arange = <N extends string>(axis: Axis<N>): Index<[N], N> =>
  new Tensor(ir.iota([axis], 0));

/** True on the diagonal. */
export const eye = <N extends string>(axis: Axis<N>): Tensor<[N, N], "bool"> =>
  new Tensor(equal(ir.iota([axis, axis], 0), ir.iota([axis, axis], 1)));

/** The length of an axis. */
export const count = (axis: Axis): Scalar => new Tensor(apply("toF32", ir.size(axis.size)));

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

/** `yes` where `test` holds, else `no`. Both are computed, so make each safe on its own. */
export function where<A extends Names, D extends DType = "f32">(
  test: Tensor<A, "bool">,
  yes: Operand<NoInfer<A>, D>,
  no: Operand<NoInfer<A>, D>,
): Tensor<A, D>;
export function where<A extends Names, D extends DType>(
  test: Tensor<Within<NoInfer<A>>, "bool">,
  yes: Operand<NoInfer<A>, NoInfer<D>>,
  no: Tensor<A, D>,
): Tensor<A, D>;
export function where<A extends Names, D extends DType>(
  test: Tensor<Within<NoInfer<A>>, "bool">,
  yes: Tensor<A, D>,
  no: Operand<NoInfer<A>, NoInfer<D>>,
): Tensor<A, D>;
export function where(test: AnyTensor, yes: AnyTensor | number, no: AnyTensor | number): AnyTensor {
  return new Tensor(elementwise("select", test, yes, no));
}

/** A matrix that is zero except at the listed places, each listed once. */
export function sparse<E extends string, R extends string, C extends string>(
  values: Tensor<[E]>,
  row: Index<[NoInfer<E>], R>,
  column: Index<[NoInfer<E>], C>,
): Tensor<[R, C]> {
  return new Tensor(ir.sparse(values.node, row.node, column.node));
}

/** An axis as long as all the parts together. */
export const joinAxes = <N extends string>(name: N, parts: readonly Axis[]): Axis<N> =>
  sizedAxis(name, addSizes(...parts.map((part) => part.size)));

/** Joins tensors along their first or last axis, which becomes `joined`; see `joinAxes`. */
export function concat<R extends Names, N extends string, D extends DType>(
  parts: readonly [Tensor<[string, ...R], D>, ...NoInfer<Tensor<[string, ...R], D>>[]],
  position: 0,
  joined: Axis<N>,
): Tensor<[N, ...R], D>;
export function concat<R extends Names, N extends string, D extends DType>(
  parts: readonly Tensor<[...R, string], D>[],
  position: -1,
  joined: Axis<N>,
): Tensor<[...R, N], D>;
export function concat(parts: readonly AnyTensor[], along: 0 | -1, joined: Axis): AnyTensor {
  const nodes = parts.map((part) => nodeOf("concat", part));
  if (!nodes[0]?.axes.length) fail("concat", "needs at least one part with an axis; see stack()");
  const position = along === 0 ? 0 : nodes[0].axes.length - 1;
  const axes = nodes[0].axes.with(position, joined);
  const shapes = nodes.map((node) => axesText(node.axes)).join(", ");
  let end = ZERO;
  let result: Node | undefined;
  for (const node of nodes) {
    if (!sameAxes(node.axes.toSpliced(position, 1, joined), axes)) {
      fail("concat", `${shapes} must agree in every axis but the joined one`);
    }
    const placed = ir.window(node, position, joined, negateSize(end));
    const isEarlier = less(ir.iota(axes, position), ir.view(ir.size(end), axes, []));
    result = result ? select(isEarlier, result, placed) : placed;
    end = addSizes(end, node.axes[position].size);
  }
  if (!sameSize(end, joined.size)) {
    fail("concat", `${shapes} do not add up to ${axisText(joined)}; make it with joinAxes()`);
  }
  return new Tensor(result!);
}

/** Lines up tensors of equal axes along a new first axis. */
export function stack<A extends Names, N extends string, D extends DType>(
  parts: readonly Tensor<A, D>[],
  along: Axis<N>,
): Tensor<[N, ...A], D> {
  if (parts.length === 0 || along.size.text !== String(parts.length)) {
    fail("stack", `${parts.length} parts do not fill ${axisText(along)}`);
  }
  const axes = [along, ...parts[0].node.axes];
  const spread = parts.map(({ node }) => {
    if (!sameAxes(node.axes, axes.slice(1))) fail("stack", "the parts must have equal axes");
    return ir.view(node, axes, [...axes.keys()].slice(1));
  });
  return new Tensor(
    spread.reduce((rest, part, k) => select(equal(ir.iota(axes, 0), k), part, rest)),
  );
}
