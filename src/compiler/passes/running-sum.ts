/**
 * Streams Σ e^(x - shift) in the very loop that finds the shift, as the largest x usually is. The
 * loop carries the largest x so far, m, and r = log Σ e^(x - m), and rebases r whenever m grows
 * (Milakov and Gimelshein 2018). Their sum alone would not do: beside a large m, r is rounded away.
 */
import { range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { exponentials, finite } from "../../ir/exponentials.js";
import { add, apply, equal, less, mul, otherPositions, select, sub } from "../../ir/math.js";
import { intern, is, type Node } from "../../ir/node.js";
import { type Blocks, toFront } from "./blocks.js";
import { isTranspose } from "./products.js";
import { isEarlier, overPrefix } from "./triangle.js";

/** A sum of e^(x - shift), where the shift is the same along the summed positions. */
export interface ShiftedSum {
  readonly x: Node;
  readonly positions: readonly number[];
  /** With the axes that the sum keeps. */
  readonly shift: Node;
  /** Where each axis of x is in the operand of the sum, which may be a transpose. */
  readonly places: readonly number[];
}

export function shiftedSumOf(node: Node): ShiftedSum | undefined {
  if (!is(node, "reduce") || node.op.reducer !== "sum") return undefined;
  const [operand] = node.inputs;
  const [terms, places] = isTranspose(operand)
    ? [operand.inputs[0], operand.op.positions]
    : [operand, range(node.inputs[0].axes.length)];
  if (!is(terms, "map") || terms.op.fn !== "exp") return undefined;
  const [difference] = terms.inputs;
  if (!is(difference, "map") || difference.op.fn !== "sub") return undefined;
  const [x, spread] = difference.inputs;
  if (!is(spread, "view")) return undefined;
  const positions = node.op.positions.map((position) => places.indexOf(position));
  const kept = otherPositions(x.axes, positions);
  const shiftPlaces = spread.op.positions.map((position) => kept.indexOf(position));
  if (shiftPlaces.includes(-1)) return undefined;
  const axes = kept.map((position) => x.axes[position]);
  return { x, positions, places, shift: ir.view(spread.inputs[0], axes, shiftPlaces) };
}

/** Σ e^x = total · e^largest. */
interface Scaled {
  readonly largest: Node;
  readonly total: Node;
}

function sumOfBlock(block: Node, positions: readonly number[], cut: number): Scaled {
  const order = toFront(range(block.axes.length), cut);
  const moved = positions.map((position) => order.indexOf(position));
  const { largest, total } = exponentials(block, moved);
  // The maximum of no terms is 0, which must not count.
  return { largest: select(equal(total, 0), -Infinity, largest), total };
}

/** m and r over all blocks. With `position`, a block holds results for the prefix along it. */
function carry(block: Scaled, whole: Node, blocks: Blocks, position?: number): [Node, Node] {
  const { axes } = block.total;
  const wasSeen =
    position === undefined
      ? ir.view(less(0, ir.size(blocks.start)), axes, [])
      : isEarlier(axes, position, blocks);
  // No infinity stands for the blocks before the first, since a GPU need not compute with one.
  const before = (tag: object): Node => {
    const all = intern({ kind: "carried", loop: blocks.loop, tag }, [], whole);
    return select(wasSeen, position === undefined ? all : blocks.prefixOf(all, position), 0);
  };
  const [mTag, rTag] = [{}, {}];
  const [mBefore, rBefore] = [before(mTag), before(rTag)];
  const m = select(wasSeen, apply("max", mBefore, block.largest), block.largest);
  const earlier = select(wasSeen, apply("exp", add(sub(mBefore, finite(m)), rBefore)), 0);
  const own = mul(block.total, apply("exp", sub(block.largest, finite(m))));
  const r = apply("log", apply("max", add(earlier, own), 1));
  return [
    blocks.collect(m, whole, { position, reducer: "max", tag: mTag }),
    blocks.collect(sub(r, rBefore), whole, { position, reducer: "sum", tag: rTag }),
  ];
}

const sumFrom = ([m, r]: [Node, Node], shift: Node): Node => apply("exp", add(sub(m, shift), r));

/** The sum, for an x that is cut along one of the summed positions. */
export function collectShifted({ x, positions, shift }: ShiftedSum, cut: number, blocks: Blocks) {
  return sumFrom(carry(sumOfBlock(blocks.of(x, cut), positions, cut), shift, blocks), shift);
}

/** The sum, for a matrix x that is a function of a symmetric product. */
export function collectShiftedTriangle({ x, positions, shift }: ShiftedSum, blocks: Blocks): Node {
  const summed = positions.length === 2 ? 1 : positions[0];
  const [own, mirrored] = [1 - summed, summed].map((cut) =>
    sumOfBlock(blocks.of(x, cut, true), [summed], cut),
  );
  const both = (part: keyof Scaled): Node => overPrefix(own[part], mirrored[part], 0, blocks);
  const shifts = positions.length === 2 ? ir.view(shift, [x.axes[0]], []) : shift;
  const block = { largest: both("largest"), total: both("total") };
  const sums = sumFrom(carry(block, shifts, blocks, 0), shifts);
  return positions.length === 2 ? ir.reduce("sum", sums, [0]) : sums;
}

/** Puts the axes of such a sum in the order that they have in `node`, its source. */
export function arrangedAs(node: Node<"reduce">, { x, positions, places }: ShiftedSum, sum: Node) {
  const kept = otherPositions(node.inputs[0].axes, node.op.positions);
  const placed = otherPositions(x.axes, positions).map((position) =>
    kept.indexOf(places[position]),
  );
  return ir.view(sum, node.axes, placed);
}
