/** Recognises products that are equal up to the order of their operands or axes. */
import { range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";

export interface Labels {
  readonly left: readonly number[];
  readonly right: readonly number[];
}

/** The labels of a product by role. Output labels are in ascending order. */
export function sidesOf(
  { left, right }: Labels,
  rank: number,
): Record<"batch" | "leftOnly" | "rightOnly" | "summed", number[]> {
  const output = range(rank);
  return {
    batch: output.filter((label) => left.includes(label) && right.includes(label)),
    leftOnly: output.filter((label) => !right.includes(label)),
    rightOnly: output.filter((label) => !left.includes(label)),
    summed: left.filter((label) => label >= rank),
  };
}

/** A view that only reorders axes. */
export const isTranspose = (node: Node): node is Node & Node<"view"> =>
  is(node, "view") &&
  node.op.positions.length === node.axes.length &&
  node.op.positions.every((position, k) => node.axes[position] === node.inputs[0].axes[k]);

/** The same product, with transposes of its operands absorbed into the labels. */
export function withoutTransposes(node: Node<"contract">): Node<"contract"> {
  const [a, b] = [node.op.left, node.op.right].map((labels, side) => {
    const x = node.inputs[side];
    if (!isTranspose(x)) return [x, labels] as const;
    return [x.inputs[0], x.op.positions.map((position) => labels[position])] as const;
  });
  return ir.contract(...a, ...b, range(node.axes.length)) as Node<"contract">;
}

/** z zᵀ. */
export function isSymmetricProduct(node: Node): boolean {
  if (!is(node, "contract") || node.axes.length !== 2) return false;
  const { left, right } = node.op;
  const mirrors = (label: number, k: number): boolean =>
    right[k] === (label < 2 ? 1 - label : label);
  return node.inputs[0] === node.inputs[1] && left.every(mirrors);
}

/** Remembers products, so that b aᵀ becomes the transpose of an earlier a bᵀ. */
export class ProductTable {
  private readonly known = new Map<string, { node: Node; outputs: readonly string[] }>();

  share(node: Node<"contract">): Node {
    const [a, b] = node.inputs;
    const { left, right } = node.op;
    const readings = [describe(a, left, b, right, node), describe(b, right, a, left, node)];
    for (const { key, outputs } of readings) {
      const earlier = this.known.get(key);
      if (!earlier) continue;
      const positions = earlier.outputs.map((source) => outputs.indexOf(source));
      return ir.view(earlier.node, node.axes, positions);
    }
    this.known.set(readings[0].key, { node, outputs: readings[0].outputs });
    return node;
  }
}

/** Which axes are paired and which summed, and the operand axis that each output axis comes from. */
function describe(
  first: Node,
  firstLabels: readonly number[],
  second: Node,
  secondLabels: readonly number[],
  { axes }: Node,
): { key: string; outputs: string[] } {
  const pairing = firstLabels.map((label) => [secondLabels.indexOf(label), label < axes.length]);
  const outputs = range(axes.length).map((label) =>
    firstLabels.includes(label)
      ? `a${firstLabels.indexOf(label)}`
      : `b${secondLabels.indexOf(label)}`,
  );
  return { key: `${first.id} ${second.id} ${pairing.join(" ")}`, outputs };
}
