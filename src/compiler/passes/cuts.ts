/** Which parts of its inputs a block of a node needs, and from which loop on they can be had. */
import { otherPositions } from "../../ir/math.js";
import { is, type Node } from "../../ir/node.js";
import { memoizedWalk } from "../../ir/traverse.js";

export const isFolding = (node: Node): boolean => is(node, "contract") || is(node, "reduce");

export const canBlock = (node: Node): boolean =>
  isFolding(node) || is(node, "map") || is(node, "view") || is(node, "asIndex");

/** A node and the position along which it is cut; -1 stands for the whole node. */
export interface Cut {
  readonly node: Node;
  readonly position: number;
  /** For a square matrix: its other axis ends with the block, too. */
  readonly isTriangle: boolean;
}

export function inputPositions(node: Node, position: number): number[] {
  if (is(node, "view")) return [node.op.positions.indexOf(position)];
  if (is(node, "contract")) return [node.op.left, node.op.right].map((l) => l.indexOf(position));
  if (!is(node, "reduce")) return node.inputs.map(() => position);
  return [otherPositions(node.inputs[0].axes, node.op.positions)[position]];
}

const isSum = (node: Node): boolean =>
  is(node, "contract") || (is(node, "reduce") && !["max", "min"].includes(node.op.reducer));

/**
 * The sums and products that a test for equality reads, as that in the gradient of a maximum. Where
 * streaming computes one twice, it must add in the same order both times.
 */
export function sumsTestedForEquality(order: readonly Node[]): Node[] {
  const tested = new Set<Node>();
  for (const node of order.toReversed()) {
    const isTest =
      is(node, "map") &&
      node.op.fn === "equal" &&
      node.inputs.every((input) => input.dtype === "f32" && !is(input, "constant"));
    const passesOn = tested.has(node) && node.dtype === "f32" && !isSum(node);
    if (isTest || passesOn) for (const input of node.inputs) tested.add(input);
  }
  return [...tested].filter(isSum);
}

/** What is known of the nodes that streaming has rewritten so far. Loops run in order of depth. */
export class Cuts {
  readonly streamed = new Set<Node>();
  /** How many loops must have finished before a node can be had whole. */
  readonly wholeDepth = new Map<Node, number>();
  /** For a result whose rows each come from one block: those rows, as they were before the loop. */
  readonly rowSources = new Map<Node, Cut>();
  /** For a reduction: the positions along which blocks of it have been computed. */
  readonly computedAlong = new Map<Node, Set<number>>();
  private readonly interned = new Map<string, Cut>();

  cut(node: Node, position: number, isTriangle = false): Cut {
    const key = `${node.id} ${position} ${isTriangle}`;
    if (!this.interned.has(key)) this.interned.set(key, { node, position, isTriangle });
    return this.interned.get(key)!;
  }

  /** The cuts that a block can be computed from, if it need not be read out of the whole. */
  sourcesOf({ node, position, isTriangle }: Cut): Cut[] | undefined {
    const rows = this.rowSources.get(node);
    if (rows) return rows.position === position ? [rows] : undefined;
    if (position < 0 || !canBlock(node)) return undefined;
    return inputPositions(node, position).map((from, k) => {
      const input = node.inputs[k];
      return this.cut(input, from, isTriangle && input.axes.length === 2 && !isFolding(node));
    });
  }

  /** The first loop in which a block can be computed. */
  readonly depthOf = memoizedWalk<Cut, number>(
    (cut) => (this.wholeDepth.get(cut.node) === 0 ? [] : (this.sourcesOf(cut) ?? [])),
    (cut, depthOf) => {
      const whole = this.wholeDepth.get(cut.node)!;
      const sources = whole === 0 ? undefined : this.sourcesOf(cut);
      return sources ? Math.max(...sources.map(depthOf)) : whole;
    },
  );
}
