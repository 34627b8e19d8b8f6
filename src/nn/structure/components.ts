/** Truncated singular value decompositions, by randomised subspace iteration (Halko et al. 2011). */
import { arange, count, where } from "../../dsl/functions.js";
import type { Key } from "../../dsl/random.js";
import { repeat } from "../../dsl/repeat.js";
import { perColumn } from "../../dsl/rows.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Scalar } from "../../dsl/types.js";
import { state } from "../../dsl/variable.js";
import { axis, type Axis, lengthOf } from "../../ir/axis.js";
import { eigen } from "../../numerics/eigen.js";
import { normalInit } from "../initializers.js";
import { type Fitted, inverse } from "./fitted.js";

/** Below this share of the largest, a squared singular value is lost in the rounding of f32. */
const RESOLUTION = 1e-6;
/** Further directions that the iteration carries, so that the last wanted ones converge. */
const OVERSAMPLING = 10;
const ITERATIONS = 5;
/** Up to this many columns, their whole Gram matrix is cheaper than the iteration. */
const MOST_SOLVED_WHOLE = 320;

/** The leading right singular vectors as columns, and their singular values; zeros past the rank. */
function singularPairs<N extends string, C extends string, K extends string>(
  rows: Tensor<[N, C]>,
  to: Axis<K>,
) {
  const gram: Tensor<[C, C]> = rows.T.matmul(rows);
  const { values, vectors } = eigen<[], C>(gram, { descending: true });
  const mode = arange(to).clampToIndex(values.axes[0]);
  const squares = values.gather(mode);
  const exists = arange(to).toF32().less(count(values.axes[0]));
  const counts = exists.and(squares.greater(values.max().mul(RESOLUTION)));
  const right: Tensor<[C, K]> = vectors.gather(mode).T;
  return { right, values: where(counts, squares, 0).sqrt() };
}

/**
 * An orthonormal basis that spans, among others, the `rank` leading eigenvectors of a positive
 * semi-definite matrix, which is given as its product with some columns.
 */
export function leadingBasis<R extends string>(
  row: Axis<R>,
  rank: number,
  key: Key,
  times: (columns: Tensor<[R, "basis"]>) => Tensor<[R, "basis"]>,
): Tensor<[R, "basis"]> {
  const basis = axis("basis", rank + OVERSAMPLING);
  return repeat(ITERATIONS, key.normal<[R, "basis"]>([row, basis]), (columns) => {
    const image = times(columns);
    const { right, values } = singularPairs(image, basis);
    return image.matmul(right.mul(perColumn(inverse(values), right)));
  });
}

/** What `components` gives. */
export interface Components<N extends string, K extends string> extends Fitted<Tensor<[N, K]>> {
  /** The share of the rows' squared length that the components leave out. */
  readonly lost: Scalar;
}

/**
 * The rows as U √S of their truncated SVD, scaled to a mean squared length of 1. The root keeps the
 * first few directions from drowning the others. Until it is fitted, it is a random projection.
 */
export function components<N extends string, C extends string, K extends string>(
  rows: Tensor<[N, C]>,
  to: Axis<K>,
  key: Key,
): Components<N, K> {
  const [row, column] = rows.axes as [Axis<N>, Axis<C>];
  const projection = state<[C, K]>([column, to], normalInit(lengthOf(to) ** -0.5));
  function widePairs() {
    const basis = leadingBasis(column, lengthOf(to), key, (v) => rows.T.matmul(rows.matmul(v)));
    const { right, values } = singularPairs<N, "basis", K>(rows.matmul(basis), to);
    return { right: basis.matmul(right) as Tensor<[C, K]>, values };
  }
  const { right, values } =
    lengthOf(column) <= MOST_SOLVED_WHOLE ? singularPairs(rows, to) : widePairs();
  const scale = inverse(values.mul(values.sum().div(count(row))).sqrt());
  const total = rows.square().sum();
  return {
    value: rows.matmul(projection),
    modules: { projection },
    updates: [projection.becomes(right.mul(perColumn(scale, right)))],
    lost: total.sub(values.square().sum()).maximum(0).mul(inverse(total)),
  };
}
