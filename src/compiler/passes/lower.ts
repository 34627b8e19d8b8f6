/** Rewrites the operations that no kernel computes directly. */
import { sizedAxis } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { exponentials } from "../../ir/exponentials.js";
import { add, apply, flatAxis, flatIndex } from "../../ir/math.js";
import { intern, is, type Node, withInputs } from "../../ir/node.js";
import type { SegmentReducer } from "../../ir/operations.js";
import { addSizes, ONE } from "../../ir/size.js";
import { memoizedWalk, rewrite } from "../../ir/traverse.js";
import { hasWideRows } from "../estimate.js";

function logSumExp(x: Node, positions: readonly number[]): Node {
  const { largest, total } = exponentials(x, positions);
  // The largest term is 1, so the sum is less only when there are no terms.
  return add(largest, apply("log", apply("max", total, 1)));
}

/**
 * x[order], with the gather moved down through wide rows to the indices and weights that they are
 * made from. Those are reordered once, and every segment loop then reads them front to back.
 */
function reordered(x: Node, order: Node): Node {
  const passesDown = (node: Node): readonly Node[] => {
    if (is(node, "gather"))
      return node.axes.length > 1 && node.inputs[1].axes.length === 1 ? [node.inputs[1]] : [];
    if (is(node, "view"))
      return node.op.positions[0] === 0 && node.inputs[0].axes[0] === node.axes[0]
        ? node.inputs
        : [];
    return is(node, "map") && hasWideRows(node.axes) ? node.inputs : [];
  };
  return memoizedWalk<Node, Node>(passesDown, (node, moved) => {
    const below = passesDown(node);
    if (below.length === 0) return ir.gather(node, order);
    return withInputs(
      node,
      is(node, "gather") ? [node.inputs[0], moved(below[0])] : below.map(moved),
    );
  })(x);
}

function segment(reducer: SegmentReducer, x: Node, index: Node): Node {
  const flat = ir.reshape(index, [flatAxis(index.axes)]);
  const order = ir.argsort(flat);
  const bounds = sizedAxis("bound", addSizes(index.into!.size, ONE));
  const starts = intern({ kind: "starts" }, [flat, order], { dtype: "i32", axes: [bounds] });
  const inputs =
    flat === index && hasWideRows(x.axes)
      ? [reordered(x, order), starts, ir.gather(index, order)]
      : [x, starts, index, order];
  return intern({ kind: "sortedSegment", reducer }, inputs, ir.segment(reducer, x, index));
}

export const lower = (roots: readonly Node[]): Node[] =>
  rewrite(roots, (node) => {
    const [x, ...indices] = node.inputs;
    if (is(node, "segment")) return segment(node.op.reducer, x, indices[0]);
    if (is(node, "sparse")) return ir.reshape(segment("sum", x, flatIndex(indices)), node.axes);
    const isLogSumExp = is(node, "reduce") && node.op.reducer === "logSumExp";
    return isLogSumExp ? logSumExp(x, node.op.positions) : node;
  });
