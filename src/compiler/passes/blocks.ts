import { type Axis, axis, range, sizedAxis } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { transpose } from "../../ir/math.js";
import { intern, is, type Node } from "../../ir/node.js";
import type { BlockLoop, Reducer } from "../../ir/operations.js";
import { withOrigin } from "../../ir/origin.js";
import { addSizes, type Size, variableSize, ZERO } from "../../ir/size.js";
import { memoizedWalk } from "../../ir/traverse.js";
import { type Cut, type Cuts, inputPositions } from "./cuts.js";

export const toFront = <T>(list: readonly T[], position: number): T[] => [
  list[position],
  ...list.toSpliced(position, 1),
];

function part(x: Node, position: number, to: Axis, offset: Size): Node {
  const type = ir.withAxes(x, x.axes.with(position, to));
  return intern({ kind: "window", position, offset, inside: true }, [x], type);
}

/** Builds the blocks of one loop. A block always has the cut axis first. */
export class Blocks {
  readonly start: Size;
  readonly axis: Axis;
  /** From the first block to the end of the current one. */
  readonly prefix: Axis;

  constructor(
    readonly loop: BlockLoop,
    private readonly depth: number,
    private readonly cuts: Cuts,
  ) {
    this.start = variableSize(loop.startVariable);
    this.axis = axis(loop.lengthVariable);
    this.prefix = sizedAxis("prefix", addSizes(this.start, this.axis.size));
  }

  /** Whether a block is computed in this loop, rather than read out of a finished value. */
  private computes({ node, position }: Cut): boolean {
    const { streamed, wholeDepth } = this.cuts;
    return position >= 0 && (streamed.has(node) || wholeDepth.get(node)! > this.depth);
  }

  private readonly blockOf = memoizedWalk<Cut, Node>(
    (cut) =>
      this.computes(cut) ? this.cuts.sourcesOf(cut)!.filter((each) => this.computes(each)) : [],
    (cut) => withOrigin(cut.node.origin, () => this.build(cut)),
  );

  of(node: Node, position: number, isTriangle = false): Node {
    return position < 0 ? node : this.blockOf(this.cuts.cut(node, position, isTriangle));
  }

  prefixOf(node: Node, position: number): Node {
    return part(node, position, this.prefix, ZERO);
  }

  private build(cut: Cut): Node {
    const { node, position, isTriangle } = cut;
    const order = toFront(range(node.axes.length), position);
    if (!this.computes(cut)) {
      const columns = isTriangle ? this.prefixOf(node, 1 - position) : node;
      return transpose(part(columns, position, this.axis, this.start), order);
    }
    const rows = this.cuts.rowSources.get(node);
    if (rows) return this.blockOf(rows);
    const [from] = inputPositions(node, position);
    if (is(node, "contract"))
      return this.product(node, position, order, isTriangle ? 1 - position : -1);
    if (is(node, "reduce")) {
      const { computedAlong } = this.cuts;
      computedAlong.set(node, (computedAlong.get(node) ?? new Set<number>()).add(position));
      return this.reduction(node, from);
    }
    const axes = [this.axis, ...(isTriangle ? [this.prefix] : node.axes.toSpliced(position, 1))];
    if (!is(node, "view")) {
      const inputs = node.inputs.map((input) => this.of(input, position, isTriangle));
      return intern(node.op, inputs, ir.withAxes(node, axes));
    }
    const positions = from < 0 ? node.op.positions : toFront(node.op.positions, from);
    const placed = positions.map((old) => order.indexOf(old));
    return ir.view(this.of(node.inputs[0], from, isTriangle), axes, placed);
  }

  /** The product over one block of the axis `label`, and over the prefix of the axis `shortened`. */
  product(node: Node<"contract">, label: number, output: readonly number[], shortened = -1): Node {
    const [a, b] = [node.op.left, node.op.right].map((labels, side) => {
      const [x, position] = [node.inputs[side], labels.indexOf(label)];
      const order = position < 0 ? labels : toFront(labels, position);
      if (!labels.includes(shortened)) return [this.of(x, position), order] as const;
      if (position >= 0) return [this.of(x, position, true), order] as const;
      return [this.prefixOf(x, labels.indexOf(shortened)), order] as const;
    });
    return ir.contract(...a, ...b, output);
  }

  /** The reduction of one block, cut along this position of the input. */
  reduction({ op, inputs: [x] }: Node<"reduce">, position: number, isTriangle = false): Node {
    const order = toFront(range(x.axes.length), position);
    const positions = op.positions.map((old) => order.indexOf(old));
    return ir.reduce(op.reducer, this.of(x, position, isTriangle), positions);
  }

  /** The value `whole`, put together from its blocks. */
  collect(
    block: Node,
    whole: Node,
    join: { position?: number; reducer?: Reducer; tag?: object },
  ): Node {
    const { position, reducer, tag } = join;
    return intern({ kind: "collect", loop: this.loop, position, reducer, tag }, [block], whole);
  }
}
