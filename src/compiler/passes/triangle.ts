/**
 * Streams any function F of a symmetric product from the product's lower triangle. The block of
 * rows I, up to the diagonal, gives F[I, prefix] and also its mirror image F[prefix, I]. The first
 * starts the results of I; the second adds to those of the earlier rows.
 */
import { type Axis, range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { less, select } from "../../ir/math.js";
import { is, type Node } from "../../ir/node.js";
import type { Reducer } from "../../ir/operations.js";
import { negateSize } from "../../ir/size.js";
import type { Blocks } from "./blocks.js";

interface Halves {
  /** The results for the block's rows and for the prefix. They differ at `position` only. */
  readonly own: Node;
  readonly mirrored: Node;
  readonly position: number;
  readonly reducer: Reducer;
}

/** True for the part of the prefix that lies before the current block. */
export const isEarlier = (axes: readonly Axis[], position: number, blocks: Blocks): Node =>
  less(ir.iota(axes, position), ir.view(ir.size(blocks.start), axes, []));

/** The mirrored results for the earlier rows, followed by the block's own. */
export function overPrefix(own: Node, mirrored: Node, position: number, blocks: Blocks): Node {
  const placed = ir.window(own, position, blocks.prefix, negateSize(blocks.start));
  return select(isEarlier(mirrored.axes, position, blocks), mirrored, placed);
}

const join = (whole: Node, { own, mirrored, position, reducer }: Halves, blocks: Blocks): Node =>
  blocks.collect(overPrefix(own, mirrored, position, blocks), whole, { position, reducer });

function reduceTriangle(node: Node<"reduce">, blocks: Blocks): Node {
  const { reducer, positions } = node.op;
  if (positions.length === 2) {
    const rows = ir.reduce(reducer, node.inputs[0], [1]) as Node<"reduce">;
    return ir.reduce(reducer, reduceTriangle(rows, blocks), [0]);
  }
  const [own, mirrored] = [1 - positions[0], positions[0]].map((cut) =>
    blocks.reduction(node, cut, true),
  );
  return join(node, { own, mirrored, position: 0, reducer }, blocks);
}

/** Rewrites a reduction or product of such a function, its input `side`, if it has a suitable form. */
export function collectTriangle(node: Node, side: number, blocks: Blocks): Node | undefined {
  if (!is(node, "contract")) return reduceTriangle(node as Node<"reduce">, blocks);
  const labels = [node.op.left, node.op.right];
  const [kept, summed] = labels[side].toSorted((a, b) => a - b);
  const output = range(node.axes.length);
  if (labels[1 - side].includes(kept) || output.includes(summed)) return undefined;
  const own = blocks.product(node, kept, output, summed);
  const mirrored = blocks.product(node, summed, output, kept);
  return join(node, { own, mirrored, position: kept, reducer: "sum" }, blocks);
}
