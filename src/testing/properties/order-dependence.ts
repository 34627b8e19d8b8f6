/** Reasons for which results may rightly depend on the order of nodes or edges. */
import { placeOf } from "../../backends/reference/non-finite.js";
import type { Axis } from "../../ir/axis.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import { is, type Node } from "../../ir/node.js";
import { sizeVariables } from "../../ir/size.js";
import { topologicalOrder } from "../../ir/traverse.js";

/** Whether the length of `axis` depends on that of the data axis `on`. */
export const growsWith = (axis: Axis | undefined, on: Axis): boolean =>
  axis !== undefined && sizeVariables(axis.size).includes(on.name);

/** A draw is a function of the position, and a host function's positions are not known as such. */
export function tiedToPositions(roots: readonly Node[], along: Axis): string | undefined {
  const opaque = new Set<Node>();
  for (const node of topologicalOrder(roots)) {
    const isDraw = is(node, "map") && node.op.fn === "hash";
    if (isDraw && node.axes.some((axis) => growsWith(axis, along))) {
      return `a random number is drawn for each ${along.name}, at ${placeOf(node)}`;
    }
    if (isDraw || is(node, "host") || node.inputs.some((x) => opaque.has(x))) opaque.add(node);
    if (opaque.has(node) && is(node, "asIndex") && growsWith(node.into, along)) {
      return `chance or a host call picks among the ${along.name}s, at ${placeOf(node)}`;
    }
  }
  return undefined;
}

/** Whether a sort or a search for an extreme met equal values, of which it takes the first. */
export function breaksTies(values: ReadonlyMap<Node, HostTensor>): boolean {
  return [...values].some(([node, { data, shape }]) => {
    if (is(node, "argsort")) {
      const [keys, length] = [values.get(node.inputs[0])!.data, shape[shape.length - 1]];
      const sorted = (at: number): number => keys[at - (at % length) + data[at]];
      return data.some((_, at) => at % length > 0 && sorted(at) === sorted(at - 1));
    }
    const extreme = is(node, "map") && node.op.fn === "equal" && node.inputs[1].inputs[0];
    if (!extreme || !is(extreme, "reduce")) return false;
    return data.filter((wins) => wins === 1).length > values.get(extreme)!.data.length;
  });
}
