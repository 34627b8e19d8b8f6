/**
 * Streams all-pairs terms. A tensor with two long axes that stems from a product, and that is only
 * ever reduced or multiplied away, is computed one block of rows at a time. Each reduction becomes
 * a `collect` over a loop of blocks. Reductions share a loop, and so the product, as long as each
 * needs only the same rows of the earlier ones, as the steps of a softmax do. One that needs a whole
 * result, such as a column sum, goes into a later loop, which computes its blocks again.
 */
import { type Axis, elementCount, range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { equal, otherPositions, realSize, select } from "../../ir/math.js";
import { is, type Node } from "../../ir/node.js";
import { memoizedWalk, rewrite, topologicalOrder } from "../../ir/traverse.js";
import { isAllPairs, isLong } from "../estimate.js";
import type { Target } from "../target.js";
import { Blocks, toFront } from "./blocks.js";
import { canBlock, Cuts, inputPositions, isFolding, sumsTestedForEquality } from "./cuts.js";
import { isSymmetricProduct } from "./products.js";
import { arrangedAs, collectShifted, collectShiftedTriangle, shiftedSumOf } from "./running-sum.js";
import { findSearches } from "./searches.js";
import { collectTriangle } from "./triangle.js";

/** Each block of such a product needs all of one operand, so streaming would only repeat work. */
const multipliesSquares = (node: Node, target: Target): boolean =>
  is(node, "contract") &&
  [node, ...node.inputs].every(({ axes }) => axes.length === 2 && isAllPairs(axes, target)) &&
  node.op.left.some((label) => label >= node.axes.length) &&
  node.inputs.every(({ axes }) => axes[0].size.text === axes[1].size.text);

/** The nodes that are never stored whole, each with the position along which it is cut. */
function findStreamed(
  roots: readonly Node[],
  kept: readonly Node[],
  target: Target,
): Map<Node, number> {
  const order = topologicalOrder(roots);
  const neededWhole = new Set([...roots, ...kept]);
  for (const node of order.toReversed()) {
    const passesOn = neededWhole.has(node) && isAllPairs(node.axes, target) && !isFolding(node);
    if (passesOn || !canBlock(node) || multipliesSquares(node, target)) {
      for (const input of node.inputs) neededWhole.add(input);
    }
  }
  const streamed = new Map<Node, number>();
  for (const node of order) {
    if (neededWhole.has(node) || !canBlock(node) || !isAllPairs(node.axes, target)) continue;
    const source = node.inputs.find((input) => streamed.has(input));
    if (isFolding(node)) {
      streamed.set(
        node,
        node.axes.findIndex((each) => isLong(each, target)),
      );
    } else if (source) {
      const position = streamed.get(source)!;
      streamed.set(node, is(node, "view") ? node.op.positions[position] : position);
    }
  }
  return streamed;
}

/** Rewrites a reduction or product whose operand `side` is cut along `position`. */
function collectRows(node: Node, side: number, position: number, blocks: Blocks): Node {
  if (is(node, "contract")) {
    const label = [node.op.left, node.op.right][side][position];
    const block = blocks.product(node, label, range(node.axes.length));
    return blocks.collect(
      block,
      node,
      label < node.axes.length ? { position: label } : { reducer: "sum" },
    );
  }
  const { op, inputs } = node as Node<"reduce">;
  const block = blocks.reduction(node as Node<"reduce">, position);
  const kept = otherPositions(inputs[0].axes, op.positions).indexOf(position);
  if (kept < 0) {
    const joined = blocks.collect(block, node, { reducer: op.reducer });
    if (op.reducer !== "logSumExp" || op.positions.length === 1) return joined;
    // If another reduced axis is empty, each block gives 0, and those would join to more than 0.
    const others = op.positions.filter((each) => each !== position);
    const terms = realSize(elementCount(others.map((each) => inputs[0].axes[each])));
    return select(ir.view(equal(terms, 0), node.axes, []), 0, joined);
  }
  const placed = toFront(range(node.axes.length), kept);
  const arranged = ir.view(block, node.axes.with(kept, blocks.axis), placed);
  return blocks.collect(arranged, node, { position: kept });
}

/** Makes the test for a streamed matrix that stems from symmetric products alone. */
function symmetryFinder(isStreamed: (node: Node) => boolean): (node: Node) => boolean {
  const sources = (node: Node): Node[] => node.inputs.filter(isStreamed);
  return memoizedWalk<Node, boolean>(sources, (node, isSymmetric) =>
    isFolding(node)
      ? isSymmetricProduct(node) && sources(node).length === 0
      : node.axes.length === 2 && sources(node).every(isSymmetric),
  );
}

/** Where each input of a reduction or product is cut when input `side` is cut along `position`. */
function cutThrough(
  node: Node,
  side: number,
  position: number,
): { inputs: number[]; result: number } {
  if (!is(node, "contract")) {
    const { positions } = (node as Node<"reduce">).op;
    return {
      inputs: [position],
      result: otherPositions(node.inputs[0].axes, positions).indexOf(position),
    };
  }
  const label = [node.op.left, node.op.right][side][position];
  return { inputs: inputPositions(node, label), result: label < node.axes.length ? label : -1 };
}

const keptLongPosition = ({ op, inputs: [x] }: Node<"reduce">, target: Target) =>
  otherPositions(x.axes, op.positions).find((position) => isLong(x.axes[position], target));

/** The nodes in `kept` are stored whole. */
export function stream(
  roots: readonly Node[],
  setup: ReadonlySet<Node>,
  target: Target,
  kept: readonly Node[] = [],
): Node[] {
  const streamed = findStreamed(roots, kept, target);
  if (streamed.size === 0) return [...roots];
  const cuts = new Cuts();
  const isStreamed = (node: Node): boolean => cuts.streamed.has(node);
  const stemsFromSymmetric = symmetryFinder(isStreamed);
  const searches = findSearches(roots, (node) => streamed.has(node));
  const loops = new Map<string, Blocks>();

  function blocksFor(over: Axis, depth: number, isSetup: boolean): Blocks {
    const key = `${over.size.text} ${depth} ${isSetup}`;
    if (!loops.has(key)) {
      const [startVariable, lengthVariable] = ["start", "block"].map((v) => `${v}#${loops.size}`);
      const loop = { over, setup: isSetup, startVariable, lengthVariable };
      loops.set(key, new Blocks(loop, depth, cuts));
    }
    return loops.get(key)!;
  }

  /** A sum of e^(x - shift) need not wait for a shift that an earlier loop over x would give. */
  function aheadOfShift(node: Node<"reduce">, position: number, depth: number, isSetup: boolean) {
    const sum = shiftedSumOf(node);
    if (!sum || !isStreamed(sum.x)) return undefined;
    const cut = sum.places.indexOf(position);
    const early = cuts.depthOf(cuts.cut(sum.x, cut));
    const isTriangular = early === cuts.wholeDepth.get(sum.x) && stemsFromSymmetric(sum.x);
    if (early >= depth || !(isTriangular || sum.positions.includes(cut))) return undefined;
    const blocks = blocksFor(sum.x.axes[cut], early, isSetup);
    const total = isTriangular
      ? collectShiftedTriangle(sum, blocks)
      : collectShifted(sum, cut, blocks);
    // The alias hides the parts of the result from later cuts.
    const result = ir.alias(arrangedAs(node, sum, total));
    cuts.wholeDepth.set(result, Math.max(early + 1, cuts.wholeDepth.get(node.inputs[0])!));
    return result;
  }

  const rewritten = new Map<Node, Node>();
  const results = rewrite(roots, (node, original) => {
    rewritten.set(original, node);
    const whole = Math.max(0, ...node.inputs.map((input) => cuts.wholeDepth.get(input)!));
    const side = original.inputs.findIndex((input) => streamed.has(input));
    if (streamed.has(original)) cuts.streamed.add(node);
    if (side < 0 || streamed.has(original)) {
      cuts.wholeDepth.set(node, whole);
      return node;
    }
    const operand = node.inputs[side];
    // The rounds of a search share one loop only if each block holds whole rows.
    const isSearch = searches.has(original);
    const rows = isSearch ? keptLongPosition(node as Node<"reduce">, target) : undefined;
    const position = rows ?? streamed.get(original.inputs[side])!;
    const cut = cutThrough(node, side, position);
    const depth = Math.max(...node.inputs.map((x, k) => cuts.depthOf(cuts.cut(x, cut.inputs[k]))));
    const ahead = is(node, "reduce") && aheadOfShift(node, position, depth, setup.has(original));
    if (ahead) return ahead;
    const blocks = blocksFor(operand.axes[position], depth, setup.has(original));
    // A triangle needs its operands whole. Sharing an earlier loop saves more than it would.
    const isTriangular =
      depth === whole && node.inputs.filter(isStreamed).length === 1 && stemsFromSymmetric(operand);
    const triangle = isTriangular && !isSearch ? collectTriangle(node, side, blocks) : undefined;
    const result = triangle ?? collectRows(node, side, position, blocks);
    for (const each of [node, result]) cuts.wholeDepth.set(each, depth + 1);
    // Rows that were computed again in another order would round differently from the triangle's,
    // and the gradient of a maximum tests such values for equality.
    if (cut.result >= 0 && !triangle) cuts.rowSources.set(result, cuts.cut(node, cut.result));
    return result;
  });

  // A sum that is cut in two ways runs in two orders, and would then not equal its own maximum.
  const cutsOf = (node: Node): number => cuts.computedAlong.get(rewritten.get(node)!)?.size ?? 0;
  const tested = sumsTestedForEquality(topologicalOrder(roots));
  const unsteady = tested.filter((node) => streamed.has(node) && cutsOf(node) > 1);
  return unsteady.length > 0 ? stream(roots, setup, target, [...kept, ...unsteady]) : results;
}
