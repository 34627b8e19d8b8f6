/**
 * Streams all-pairs terms. A tensor with two long axes that stems from a product, and that is only
 * ever reduced or multiplied away, is computed one block of rows at a time. Each reduction becomes
 * a `collect` over a loop of blocks. Reductions that do not depend on each other share a loop, and
 * so the product; later ones, such as those of the gradient, compute their blocks again.
 */
import { type Axis, axis, range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { otherPositions, transpose } from "../../ir/math.js";
import { intern, is, type Node } from "../../ir/node.js";
import type { BlockLoop } from "../../ir/operations.js";
import { withOrigin } from "../../ir/origin.js";
import { variableSize } from "../../ir/size.js";
import { memoizedWalk, rewrite, topologicalOrder } from "../../ir/traverse.js";
import { isAllPairs, isLong } from "../estimate.js";
import type { Target } from "../target.js";

const isFolding = (node: Node): boolean => is(node, "contract") || is(node, "reduce");
const canBlock = (node: Node): boolean => isFolding(node) || is(node, "map") || is(node, "view");

/** The nodes that are never stored whole, each with the position along which it is cut. */
function findStreamed(roots: readonly Node[], target: Target): Map<Node, number> {
  const order = topologicalOrder(roots);
  const neededWhole = new Set(roots);
  for (const node of order.toReversed()) {
    const passesOn = neededWhole.has(node) && isAllPairs(node.axes, target) && !isFolding(node);
    if (passesOn || !canBlock(node)) for (const input of node.inputs) neededWhole.add(input);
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

const toFront = <T>(list: readonly T[], position: number): T[] => [
  list[position],
  ...list.toSpliced(position, 1),
];

/** A node and the position along which it is cut. */
interface Cut {
  readonly node: Node;
  readonly position: number;
}

/** Builds the blocks of one loop. A block always has the cut axis first. */
class Blocks {
  readonly axis: Axis;
  private readonly cuts = new Map<string, Cut>();

  constructor(
    readonly loop: BlockLoop,
    private readonly isStreamed: (node: Node) => boolean,
  ) {
    this.axis = axis(loop.lengthVariable);
  }

  private cut(node: Node, position: number): Cut {
    const key = `${node.id} ${position}`;
    if (!this.cuts.has(key)) this.cuts.set(key, { node, position });
    return this.cuts.get(key)!;
  }

  /** The position that each input is cut along, or -1 where it is needed whole. */
  private inputPositions({ node, position }: Cut): number[] {
    if (is(node, "view")) return [node.op.positions.indexOf(position)];
    if (is(node, "contract")) return [node.op.left, node.op.right].map((l) => l.indexOf(position));
    if (is(node, "reduce"))
      return [otherPositions(node.inputs[0].axes, node.op.positions)[position]];
    return node.inputs.map(() => position);
  }

  private readonly blockOf = memoizedWalk<Cut, Node>(
    (cut) =>
      (this.isStreamed(cut.node) ? this.inputPositions(cut) : []).flatMap((position, k) =>
        position < 0 ? [] : [this.cut(cut.node.inputs[k], position)],
      ),
    (cut) => withOrigin(cut.node.origin, () => this.build(cut)),
  );

  private of(node: Node, position: number): Node {
    return position < 0 ? node : this.blockOf(this.cut(node, position));
  }

  private build(cut: Cut): Node {
    const { node, position } = cut;
    const order = toFront(range(node.axes.length), position);
    const axes = toFront(node.axes.with(position, this.axis), position);
    if (!this.isStreamed(node)) {
      const offset = variableSize(this.loop.startVariable);
      const type = ir.withAxes(node, node.axes.with(position, this.axis));
      return transpose(
        intern({ kind: "window", position, offset, inside: true }, [node], type),
        order,
      );
    }
    const [from] = this.inputPositions(cut);
    if (is(node, "contract")) return this.product(node, position, order);
    if (is(node, "reduce")) return this.reduction(node, from);
    if (!is(node, "view")) {
      const inputs = node.inputs.map((input) => this.of(input, position));
      return intern(node.op, inputs, ir.withAxes(node, axes));
    }
    const positions = from < 0 ? node.op.positions : toFront(node.op.positions, from);
    const placed = positions.map((old) => order.indexOf(old));
    return ir.view(this.of(node.inputs[0], from), axes, placed);
  }

  /** The product over one block of the axis with this label. */
  product(node: Node<"contract">, label: number, output: readonly number[]): Node {
    const [a, b] = [node.op.left, node.op.right].map((labels, side) => {
      const position = labels.indexOf(label);
      const reordered = position < 0 ? labels : toFront(labels, position);
      return [this.of(node.inputs[side], position), reordered] as const;
    });
    return ir.contract(...a, ...b, output);
  }

  /** The reduction of one block, cut along this position of the input. */
  reduction({ op, inputs: [x] }: Node<"reduce">, position: number): Node {
    const order = toFront(range(x.axes.length), position);
    const positions = op.positions.map((old) => order.indexOf(old));
    return ir.reduce(op.reducer, this.of(x, position), positions);
  }
}

/** Rewrites a reduction or product whose operand `side` is cut along `position`. */
function collect(node: Node, side: number, position: number, blocks: Blocks): Node {
  const joined = (block: Node, join: Node<"collect">["op"]["join"]): Node =>
    intern({ kind: "collect", loop: blocks.loop, join }, [block], node);
  if (is(node, "contract")) {
    const label = [node.op.left, node.op.right][side][position];
    const block = blocks.product(node, label, range(node.axes.length));
    return joined(block, label < node.axes.length ? label : "sum");
  }
  const { op, inputs } = node as Node<"reduce">;
  const block = blocks.reduction(node as Node<"reduce">, position);
  const kept = otherPositions(inputs[0].axes, op.positions).indexOf(position);
  if (kept < 0) return joined(block, op.reducer);
  const placed = toFront(range(node.axes.length), kept);
  return joined(ir.view(block, node.axes.with(kept, blocks.axis), placed), kept);
}

export function stream(roots: readonly Node[], setup: ReadonlySet<Node>, target: Target): Node[] {
  const streamed = findStreamed(roots, target);
  if (streamed.size === 0) return [...roots];
  const rewrittenStreamed = new Set<Node>();
  const loopsBefore = new Map<Node, number>();
  const loops = new Map<string, Blocks>();

  function blocksFor(over: Axis, depth: number, isSetup: boolean): Blocks {
    const key = `${over.size.text} ${depth} ${isSetup}`;
    if (!loops.has(key)) {
      const [startVariable, lengthVariable] = ["start", "block"].map((v) => `${v}#${loops.size}`);
      const loop = { over, setup: isSetup, startVariable, lengthVariable };
      loops.set(key, new Blocks(loop, (node) => rewrittenStreamed.has(node)));
    }
    return loops.get(key)!;
  }

  return rewrite(roots, (node, original) => {
    const depth = Math.max(0, ...original.inputs.map((input) => loopsBefore.get(input)!));
    const side = original.inputs.findIndex((input) => streamed.has(input));
    const leavesRegion = side >= 0 && !streamed.has(original);
    loopsBefore.set(original, leavesRegion ? depth + 1 : depth);
    if (streamed.has(original)) rewrittenStreamed.add(node);
    if (!leavesRegion) return node;
    const position = streamed.get(original.inputs[side])!;
    const blocks = blocksFor(node.inputs[side].axes[position], depth, setup.has(original));
    return collect(node, side, position, blocks);
  });
}
