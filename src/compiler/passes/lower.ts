/** Rewrites the operations that no kernel computes directly, and splits long reductions. */
import { axis, type Axis, range, sizedAxis } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { add, apply, flatAxis, flatIndex, sub, unreduce } from "../../ir/math.js";
import { intern, is, type Node } from "../../ir/node.js";
import type { SegmentReducer } from "../../ir/operations.js";
import { addSizes, ONE } from "../../ir/size.js";
import { rewrite } from "../../ir/traverse.js";
import { assumedElements, isFixed } from "../estimate.js";
import type { Target } from "../target.js";

const LARGEST_F32 = 3.4028234663852886e38;

/** Up to this many results are too few to keep a device busy while each runs a long loop. */
const FEW_REDUCTION_RESULTS = 4096;
const FEW_PRODUCT_RESULTS = 128 * 128;
/** Each part must have at least this many steps to run. */
const SHORTEST_PART = 16;

function worthSplitting(
  result: Node,
  folded: readonly Axis[],
  few: number,
  parts: number,
): boolean {
  const hasFewResults = isFixed(result.axes) && assumedElements(result.axes) <= few;
  return parts > 1 && hasFewResults && assumedElements(folded) >= parts * SHORTEST_PART;
}

const isRow = (axes: readonly Axis[]): boolean =>
  isFixed(axes) &&
  assumedElements(axes) >= SHORTEST_PART &&
  assumedElements(axes) <= FEW_REDUCTION_RESULTS;

const withParts = (node: Node, parts: number) =>
  ir.withAxes(node, [axis("part", parts), ...node.axes]);

function reduce(
  reducer: SegmentReducer,
  x: Node,
  positions: readonly number[],
  target: Target,
): Node {
  const whole = ir.reduce(reducer, x, positions);
  const folded = positions.map((position) => x.axes[position]);
  // The total of a tall matrix goes by way of its column sums, which can share a pass with others.
  if (whole.axes.length === 0 && x.axes.length > 1 && isRow(x.axes.slice(1)) && !isFixed(x.axes)) {
    return ir.reduce(reducer, reduce(reducer, x, [0], target), range(x.axes.length - 1));
  }
  const parts = Math.min(target.foldParts, assumedElements(folded.slice(0, 1)));
  if (!worthSplitting(whole, folded, FEW_REDUCTION_RESULTS, parts)) return whole;
  const partial = intern(
    { kind: "partialReduce", reducer, positions },
    [x],
    withParts(whole, parts),
  );
  return ir.reduce(reducer, partial, [0]);
}

function logSumExp(x: Node, positions: readonly number[], target: Target): Node {
  const largest = reduce("max", x, positions, target);
  // A finite shift keeps infinity minus infinity out of rows that are masked throughout.
  const shift = apply("min", apply("max", largest, -LARGEST_F32), LARGEST_F32);
  const scaled = apply("exp", sub(x, unreduce(shift, x.axes, positions)));
  // The largest term is 1, so the sum is less only when there are no terms.
  return add(largest, apply("log", apply("max", reduce("sum", scaled, positions, target), 1)));
}

function contract(node: Node<"contract">, { productParts }: Target): Node {
  const { left, right } = node.op;
  const summed = node.inputs[0].axes.filter((_, k) => left[k] >= node.axes.length);
  // A part of a product pays for a whole partial result, so it has to be longer than that of a sum.
  if (!worthSplitting(node, summed, FEW_PRODUCT_RESULTS, productParts)) return node;
  if (assumedElements(summed) < 8 * SHORTEST_PART * productParts && isFixed(summed)) return node;
  const op = { kind: "partialContract", left, right } as const;
  return ir.reduce("sum", intern(op, node.inputs, withParts(node, productParts)), [0]);
}

function segment(reducer: SegmentReducer, x: Node, index: Node): Node {
  const type = ir.segment(reducer, x, index);
  const flat = ir.reshape(index, [flatAxis(index.axes)]);
  const order = ir.argsort(flat);
  const bounds = sizedAxis("bound", addSizes(index.into!.size, ONE));
  const starts = intern({ kind: "starts" }, [flat, order], { dtype: "i32", axes: [bounds] });
  return intern({ kind: "sortedSegment", reducer }, [x, order, starts, index], type);
}

export const lower = (roots: readonly Node[], target: Target): Node[] =>
  rewrite(roots, (node) => {
    const [x, ...indices] = node.inputs;
    if (is(node, "contract")) return contract(node, target);
    if (is(node, "segment")) return segment(node.op.reducer, x, indices[0]);
    if (is(node, "sparse")) return ir.reshape(segment("sum", x, flatIndex(indices)), node.axes);
    if (!is(node, "reduce")) return node;
    const { reducer, positions } = node.op;
    return reducer === "logSumExp"
      ? logSumExp(x, positions, target)
      : reduce(reducer, x, positions, target);
  });
