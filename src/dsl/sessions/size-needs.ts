import type { Stored } from "../../backends/runnable-plan.js";
import { type Axis, axisText } from "../../ir/axis.js";
import { is, type Node } from "../../ir/node.js";
import { fail } from "../../ir/origin.js";
import { evaluateSize, type Size, type SizeBindings, sizeVariables } from "../../ir/size.js";

export function sizesNeededBy(node: Node): Size[] {
  const needed = [...node.axes, ...(node.into ? [node.into] : [])].map((axis) => axis.size);
  if (is(node, "size")) needed.push(node.op.size);
  if (is(node, "window")) needed.push(node.op.offset);
  return needed;
}

/** Only these can make an index out of nothing; a leaf's values are checked when it is assigned. */
export const madeIndicesAmong = (nodes: readonly Node[]): Node[] =>
  nodes.filter((node) => node.into && (is(node, "asIndex") || is(node, "window")));

export function checkMadeIndices(indices: readonly Stored[], sizes: SizeBindings): void {
  const isEmpty = ({ size }: Axis): boolean => evaluateSize(size, (v) => sizes.get(v)!) === 0;
  for (const { into, axes, origin } of indices) {
    if (!isEmpty(into!) || axes.some(isEmpty)) continue;
    fail("run", `an index must pick from ${axisText(into!)}, which is empty in this data`, origin);
  }
}

/** Makes a check that the sizes of a run suit the given nodes. */
export function sizeChecker(nodes: readonly Node[]): (sizes: SizeBindings) => void {
  const firstNeed = new Map<string, Node>();
  for (const node of nodes) {
    for (const name of sizesNeededBy(node).flatMap(sizeVariables)) {
      if (!firstNeed.has(name)) firstNeed.set(name, node);
    }
  }
  const madeIndices = madeIndicesAmong(nodes);

  return (sizes) => {
    for (const [name, { origin }] of firstNeed) {
      if (sizes.has(name)) continue;
      const advice = `pass it as { lengths: { ${name}: ... } }, or give the axis a length`;
      fail("run", `no data shows the length of the axis "${name}"; ${advice}`, origin);
    }
    checkMadeIndices(madeIndices, sizes);
  };
}
