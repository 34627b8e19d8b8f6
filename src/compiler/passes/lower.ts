/** Rewrites the operations that no kernel computes directly. */
import { sizedAxis } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { add, apply, flatAxis, flatIndex, sub, unreduce } from "../../ir/math.js";
import { intern, is, type Node } from "../../ir/node.js";
import type { SegmentReducer } from "../../ir/operations.js";
import { addSizes, ONE } from "../../ir/size.js";
import { rewrite } from "../../ir/traverse.js";

const LARGEST_F32 = 3.4028234663852886e38;

function logSumExp(x: Node, positions: readonly number[]): Node {
  const largest = ir.reduce("max", x, positions);
  // A finite shift keeps infinity minus infinity out of rows that are masked throughout.
  const shift = apply("min", apply("max", largest, -LARGEST_F32), LARGEST_F32);
  const scaled = apply("exp", sub(x, unreduce(shift, x.axes, positions)));
  // The largest term is 1, so the sum is less only when there are no terms.
  return add(largest, apply("log", apply("max", ir.reduce("sum", scaled, positions), 1)));
}

function segment(reducer: SegmentReducer, x: Node, index: Node): Node {
  const type = ir.segment(reducer, x, index);
  const flat = ir.reshape(index, [flatAxis(index.axes)]);
  const order = ir.argsort(flat);
  const bounds = sizedAxis("bound", addSizes(index.into!.size, ONE));
  const starts = intern({ kind: "starts" }, [flat, order], { dtype: "i32", axes: [bounds] });
  return intern({ kind: "sortedSegment", reducer }, [x, order, starts, index], type);
}

export const lower = (roots: readonly Node[]): Node[] =>
  rewrite(roots, (node) => {
    const [x, ...indices] = node.inputs;
    if (is(node, "segment")) return segment(node.op.reducer, x, indices[0]);
    if (is(node, "sparse")) return ir.reshape(segment("sum", x, flatIndex(indices)), node.axes);
    const isLogSumExp = is(node, "reduce") && node.op.reducer === "logSumExp";
    return isLogSumExp ? logSumExp(x, node.op.positions) : node;
  });
