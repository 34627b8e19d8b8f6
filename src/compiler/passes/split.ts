/** Splits a long reduction that has few results into parts, which run side by side. */
import { axis, type Axis, range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { intern, is, type Node } from "../../ir/node.js";
import type { SegmentReducer } from "../../ir/operations.js";
import { rewrite, topologicalOrder } from "../../ir/traverse.js";
import { assumedElements, isAllPairs, isFixed, isLong } from "../estimate.js";
import type { Target } from "../target.js";
import { sumsTestedForEquality } from "./cuts.js";
import { asFold, columnSumParts, deepProductParts, isThin, tileSumParts } from "./fill.js";

/** Up to this many results are too few to keep a device busy while each runs a long loop. */
const FEW_REDUCTION_RESULTS = 4096;
const FEW_PRODUCT_RESULTS = 128 * 128;
/** The least number of steps in a part. That of a product pays for a whole partial result. */
const SHORTEST_REDUCTION_PART = 16;
const SHORTEST_PRODUCT_PART = 128;

const isFew = (axes: readonly Axis[], few: number): boolean =>
  isFixed(axes) && assumedElements(axes) <= few;

const withParts = (node: Node, parts: number) =>
  ir.withAxes(node, [axis("part", parts), ...node.axes]);

class Splitter {
  constructor(
    private readonly target: Target,
    private readonly blockLengths: ReadonlySet<string>,
  ) {}

  /**
   * A streamed block is short and wide. With its rows' sums split as well, every kernel of the loop
   * divides it by columns, and no processor needs the part that is in another's cache.
   */
  private isBlockRow({ axes }: Node, folded: readonly Axis[]): boolean {
    const varying = axes.filter((each) => !isFixed([each]));
    const isBlock = varying.length === 1 && this.blockLengths.has(varying[0].size.text);
    return isBlock && isLong(folded[0], this.target);
  }

  reduce(node: Node<"reduce">): Node {
    const [x] = node.inputs;
    const { positions } = node.op;
    const reducer = node.op.reducer as SegmentReducer;
    const row = x.axes.slice(1);
    const isRow =
      isFew(row, FEW_REDUCTION_RESULTS) && assumedElements(row) >= SHORTEST_REDUCTION_PART;
    // The total of a tall matrix goes by way of its column sums, which can share a pass with others.
    if (node.axes.length === 0 && isRow && !isFixed(x.axes)) {
      const columns = this.reduce(ir.reduce(reducer, x, [0]) as Node<"reduce">);
      return ir.reduce(reducer, columns, range(row.length));
    }
    const folded = positions.map((position) => x.axes[position]);
    // A sum over all pairs goes by way of its rows, so that no one loop adds up billions of terms.
    const isBlock = folded.some(({ size }) => this.blockLengths.has(size.text));
    if (reducer === "sum" && !isBlock && isAllPairs(folded, this.target)) {
      const rows = ir.reduce(reducer, x, positions.slice(1)) as Node<"reduce">;
      return this.reduce(ir.reduce(reducer, this.reduce(rows), [positions[0]]) as Node<"reduce">);
    }
    const most = Math.min(this.target.foldParts, columnSumParts(node, this.target));
    const wanted = Math.min(most, assumedElements(folded.slice(0, 1)));
    const isLongEnough = assumedElements(folded) >= wanted * SHORTEST_REDUCTION_PART;
    let parts = isFew(node.axes, FEW_REDUCTION_RESULTS) && isLongEnough ? wanted : 1;
    if (this.isBlockRow(node, folded)) parts = this.target.blockParts;
    parts = tileSumParts(node, this.blockLengths, this.target) ?? parts;
    if (parts <= 1) return node;
    const partial = intern(
      { kind: "partialReduce", reducer, positions },
      [x],
      withParts(node, parts),
    );
    return ir.reduce(reducer, partial, [0]);
  }

  contract(node: Node<"contract">): Node {
    const { left, right } = node.op;
    const { productParts, blockParts } = this.target;
    const summed = node.inputs[0].axes.filter((_, k) => left[k] >= node.axes.length);
    const isLongEnough =
      !isFixed(summed) || assumedElements(summed) >= productParts * SHORTEST_PRODUCT_PART;
    let parts = isFew(node.axes, FEW_PRODUCT_RESULTS) && isLongEnough ? productParts : 1;
    if (this.isBlockRow(node, summed)) parts = blockParts;
    if (this.target.fillingWorkgroups) {
      parts = deepProductParts(node, summed, this.blockLengths, this.target);
      if (parts > 1 && isThin(node)) return this.reduce(asFold(node));
    }
    if (parts <= 1) return node;
    const partial = intern(
      { kind: "partialContract", left, right },
      node.inputs,
      withParts(node, parts),
    );
    return ir.reduce("sum", partial, [0]);
  }
}

export function splitReductions(roots: readonly Node[], target: Target): Node[] {
  const order = topologicalOrder(roots);
  const collects = order.filter((node) => is(node, "collect"));
  const blockLengths = new Set(collects.map(({ op }) => op.loop.lengthVariable));
  const splitter = new Splitter(target, blockLengths);
  // Another loop may compute the same values in blocks of another shape, which would split otherwise.
  const isBlock = ({ axes }: Node): boolean => axes.some(({ size }) => blockLengths.has(size.text));
  const unsplit = new Set(sumsTestedForEquality(order).filter(isBlock));
  return rewrite(roots, (node, original) => {
    if (unsplit.has(original)) return node;
    if (is(node, "contract")) return splitter.contract(node);
    return is(node, "reduce") ? splitter.reduce(node) : node;
  });
}
