/** From the nodes of a batch to [graph, slot] and back, for work on each graph as a dense block. */
import { checkedAxes } from "../dsl/checks.js";
import { arange, ones, where } from "../dsl/functions.js";
import { nodeOf, Tensor } from "../dsl/tensor.js";
import type { Index, Names } from "../dsl/types.js";
import { axesText, type Axis, range, sameAxes, sizedAxis } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { flatIndex, select } from "../ir/math.js";
import { is, type Node, typeText } from "../ir/node.js";
import { asOperation, fail } from "../ir/origin.js";
import { variableSize } from "../ir/size.js";
import { type Graph, requireGraph } from "./graph.js";
import { LARGEST_GRAPH } from "./largest-graph.js";

/** Each graph's nodes, in their order, at the front of equally many slots. */
export interface NodeSlots {
  readonly slot: Axis<"slot">;
  /** The node in each slot, and node 0 in an empty one. */
  readonly members: Index<["graph", "slot"], "node">;
  /** False for an empty slot. */
  readonly mask: Tensor<["graph", "slot"], "bool">;
  /** The rows of the nodes in their slots, with zeros in the empty ones. */
  pad<R extends Names>(h: Tensor<["node", ...R]>): Tensor<["graph", "slot", ...R]>;
  /** Each node's row again, and zeros for a node that has no slot. */
  unpad<R extends Names>(padded: Tensor<["graph", "slot", ...R]>): Tensor<["node", ...R]>;
}

/** That length comes with the data of `createGraph`. */
function slotsOfLargest({ graphOfNode: { node } }: Graph): Axis<"slot"> {
  if (is(node, "leaf") && node.op.leaf.sizes?.has(LARGEST_GRAPH)) {
    return sizedAxis("slot", variableSize(LARGEST_GRAPH));
  }
  const advice = 'pass an axis such as axis("slot", 32)';
  return fail("nodeSlots", `this graph was derived, so its largest part is not known; ${advice}`);
}

/** By position, since the names of the other axes may repeat these. */
const masked = (rows: Node, mask: Node): Node =>
  select(ir.view(mask, rows.axes, range(mask.axes.length)), rows, 0);

/**
 * Lays out a batch as PyG's `to_dense_batch` does. There are as many slots as the batch's largest
 * graph has nodes. With a `slot` axis of your own, the nodes past its end are left out.
 */
export function nodeSlots(graph: Graph, slot?: Axis<"slot">): NodeSlots {
  requireGraph("nodeSlots", graph, "nodeSlots(graph)");
  slot ??= slotsOfLargest(graph);
  checkedAxes("nodeSlots", [slot]);
  const { node, graphOfNode } = graph;
  const order = graphOfNode.argsort();
  const first = arange(node).minBy(graphOfNode.gather(order));
  const size = ones([node]).toI32().sumBy(graphOfNode);
  const places = arange(slot).broadcast([graph.graph, slot]);
  const mask = places.less(size);
  const members = where(mask, order.gather(places.add(first).clampToIndex(node)), 0).clampToIndex(
    node,
  );

  const rank = order.argsort().sub(first.gather(graphOfNode));
  const own = rank.clampToIndex(slot);
  const cell = flatIndex([graphOfNode.node, own.node]);
  const pad = (h: Node): Node => masked(ir.gather(h, members.node), mask.node);
  function unpad(padded: Node): Node {
    if (!sameAxes(padded.axes.slice(0, 2), mask.axes)) {
      fail("unpad", `${typeText(padded)} must start with the axes ${axesText(mask.axes)}`);
    }
    const cells = ir.reshape(padded, [cell.into!, ...padded.axes.slice(2)]);
    return masked(ir.gather(cells, cell), own.equal(rank).node);
  }
  return {
    slot,
    members,
    mask,
    pad: (h) => new Tensor(asOperation("pad", () => pad(nodeOf("pad", h)))),
    unpad: (padded) => new Tensor(unpad(nodeOf("unpad", padded))),
  };
}
