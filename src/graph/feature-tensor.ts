/** The features of nodes as a tensor, held dense or sparse. */
import { sparse } from "../dsl/functions.js";
import type { Tensor } from "../dsl/tensor.js";
import { type Assignment, index, tensor } from "../dsl/variable.js";
import type { Axis } from "../ir/axis.js";
import { HostTensor } from "../ir/host-tensor.js";
import { sizeVariables } from "../ir/size.js";
import type { Matrix } from "./graph-data.js";
import { countNonZeros, toDense, toSparse } from "./matrix.js";

/** Up to this share of non-zeros, a product is faster as a gather and a segment sum. */
const SPARSE_DENSITY = 0.12;
/** A row this short is a few vectors, which cost less than sorting its entries. */
const SHORT_ROW = 64;

/** `entry` is the axis of the non-zeros, should they be listed. */
type Axes<N extends string> = readonly [node: Axis<N>, entry: Axis, feature: Axis<"feature">];

interface Features<N extends string> {
  readonly x: Tensor<[N, "feature"]>;
  readonly assign: (matrix: Matrix) => Assignment[];
}

function denseFeatures<N extends string>(first: Matrix, [node, , feature]: Axes<N>): Features<N> {
  const valuesOf = (matrix: Matrix): HostTensor =>
    new HostTensor(toDense(matrix).values, [matrix.rows, matrix.columns]);
  const x = tensor<[N, "feature"]>(valuesOf(first), [node, feature], { label: "features" });
  return { x, assign: (matrix) => [x.assign(valuesOf(matrix))] };
}

function sparseFeatures<N extends string>(
  first: Matrix,
  [node, entry, feature]: Axes<N>,
): Features<N> {
  const lengthsOf = ({ rows }: Matrix) => ({ [sizeVariables(node.size)[0]]: rows });
  const start = toSparse(first);
  const values = tensor(start.values, [entry], { label: "features" });
  const row = index(start.row, [entry], node, { label: "feature rows", lengths: lengthsOf(first) });
  const column = index(start.column, [entry], feature, { label: "feature columns" });
  const assign = (matrix: Matrix): Assignment[] => {
    const next = toSparse(matrix);
    const rows = row.assign(next.row, lengthsOf(next));
    return [values.assign(next.values), rows, column.assign(next.column)];
  };
  return { x: sparse(values, row, column), assign };
}

const isMostlyZero = (matrix: Matrix): boolean =>
  matrix.columns > SHORT_ROW &&
  countNonZeros(matrix) < SPARSE_DENSITY * matrix.rows * matrix.columns;

export const featureTensor = <N extends string>(
  first: Matrix,
  axes: Axes<N>,
  isSparse = isMostlyZero(first),
): Features<N> => (isSparse ? sparseFeatures : denseFeatures)(first, axes);
