/** How many parts of a long sum give a GPU enough workgroups. */
import { type Axis, range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";
import { dependencyOrder } from "../../ir/traverse.js";
import { assumedElements, isFixed, isLong } from "../estimate.js";
import type { Target } from "../target.js";
import { sidesOf } from "./products.js";

/** The side of a workgroup's tile of a product, and the columns that a workgroup sums. */
const TILE_SIDE = 64;
const COLUMNS_IN_WORKGROUP = 32;
const SHALLOWEST_SPLIT = 1024;
const SHALLOWEST_PART = 32;

/** Whether the threads of a workgroup would reuse too few of each other's loads to gain by tiles. */
export const isTooThinForTiles = (rows: number, columns: number): boolean =>
  Math.min(rows, columns) < 2 || rows * columns < 256;

function resultSides({ op, axes }: Node<"contract">): Axis[][] {
  const { batch, leftOnly, rightOnly } = sidesOf(op, axes.length);
  return [batch, leftOnly, rightOnly].map((labels) => labels.map((label) => axes[label]));
}

export function isThin(node: Node<"contract">): boolean {
  const [, rows, columns] = resultSides(node).map(assumedElements);
  return isTooThinForTiles(rows, columns);
}

/** A product as a sum of elementwise products, which the threads of a workgroup can share. */
export function asFold({ op, inputs, axes }: Node<"contract">): Node<"reduce"> {
  const summed = inputs[0].axes.filter((_, k) => op.left[k] >= axes.length);
  const place = (label: number): number =>
    label < axes.length ? label + summed.length : label - axes.length;
  const all = [...summed, ...axes];
  const [a, b] = [op.left, op.right].map((labels, k) => ir.view(inputs[k], all, labels.map(place)));
  return ir.reduce("sum", ir.map("mul", a, b), range(summed.length)) as Node<"reduce">;
}

export function deepProductParts(
  node: Node<"contract">,
  summed: readonly Axis[],
  blockLengths: ReadonlySet<string>,
  { fillingWorkgroups = 0, productParts, minBlockRows }: Target,
): number {
  const depth = assumedElements(summed);
  if (isFixed(summed) && depth < SHALLOWEST_SPLIT) return 1;
  const lengthOf = (axis: Axis): number =>
    blockLengths.has(axis.size.text) ? minBlockRows : assumedElements([axis]);
  const [batch, rows, columns] = resultSides(node).map((side) =>
    side.reduce((count, axis) => count * lengthOf(axis), 1),
  );
  const tiles = batch * Math.ceil(rows / TILE_SIDE) * Math.ceil(columns / TILE_SIDE);
  return Math.floor(Math.min(fillingWorkgroups / tiles, productParts, depth / SHALLOWEST_PART));
}

/** The most parts that are of use. Wide results already make several workgroups for each part. */
export function columnSumParts(node: Node<"reduce">, { fillingWorkgroups }: Target): number {
  const sumsRows = node.op.positions.includes(node.inputs[0].axes.length - 1);
  if (!fillingWorkgroups || sumsRows) return Infinity;
  const across = Math.ceil(assumedElements(node.axes) / COLUMNS_IN_WORKGROUP);
  return Math.floor(fillingWorkgroups / across);
}

/**
 * For a sum along a streamed block that its product can add up tile by tile, so that the block need
 * not be stored. The parts along its two sides make a grid of workgroups, wide as the block is.
 */
export function tileSumParts(
  { op, inputs: [x], dtype }: Node<"reduce">,
  blockLengths: ReadonlySet<string>,
  target: Target,
): number | undefined {
  const { fillingWorkgroups, sharedElements, foldParts } = target;
  const isBlock = ({ axes }: Node) => axes.length === 2 && blockLengths.has(axes[0].size.text);
  const isSum = op.reducer === "sum" && dtype === "f32" && op.positions.length === 1;
  if (!fillingWorkgroups || !sharedElements || !isSum || !isBlock(x)) return undefined;
  const below = (...kinds: string[]): Node[] =>
    dependencyOrder([x], (node) => (kinds.includes(node.op.kind) ? node.inputs : []));
  const products = below("map").filter((node) => is(node, "contract"));
  const waitsForFold = below("map", "view").some((y) => is(y, "reduce") && isBlock(y.inputs[0]));
  if (products.length !== 1 || waitsForFold || !isLong(x.axes[1], target)) return undefined;
  const side = Math.ceil(Math.sqrt(fillingWorkgroups));
  return Math.min(op.positions[0] === 0 ? side : 4 * side, foldParts);
}
