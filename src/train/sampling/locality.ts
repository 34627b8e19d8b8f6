/** Which expressions on a graph can be computed a part of the graph at a time. */
import type { Graph } from "../../graph/graph.js";
import type { Axis } from "../../ir/axis.js";
import { is, type Node } from "../../ir/node.js";
import { fixedValue, sameSize, sizeVariables, variableSize } from "../../ir/size.js";

/** Has no data axis; has a row for each node; has a row for each edge, with any loops; or else. */
export type Form = "fixed" | "nodes" | "edges" | "other";

const NODES = variableSize("node");
const isFixed = ({ size }: Axis): boolean => fixedValue(size) !== undefined;

/** Holds numbers of nodes, which within a part are others than in the whole graph. */
export const isNumbering = ({ into }: Node): boolean => !!into && sameSize(into.size, NODES);

export function formOf(node: Node): Form {
  const { axes, into } = node;
  if (into && !isFixed(into) && !isNumbering(node)) return "other";
  if (axes.every(isFixed)) return isNumbering(node) ? "other" : "fixed";
  if (!axes.slice(1).every(isFixed)) return "other";
  const [{ size }] = axes;
  if (sameSize(size, NODES)) return "nodes";
  const isJoined = size.terms.every(({ variables }) => ["edge", "node"].includes(variables.join()));
  return isJoined && sizeVariables(size).includes("edge") ? "edges" : "other";
}

/** The test by which `concat` tells the edges from the loops after them. It holds in any part. */
function isJoinMask(node: Node): boolean {
  if (!is(node, "map") || node.op.fn !== "less" || formOf(node) !== "edges") return false;
  const [position, bound] = node.inputs;
  const size = is(bound, "view") ? bound.inputs[0] : bound;
  return is(position, "iota") && position.op.position === 0 && is(size, "size");
}

export const PART_TENSORS = ["x", "source", "target", "weight", "edgeFeatures"] as const;

/** Whether a part has the value without looking at what it is made of. */
export const isGiven = (node: Node, graph: Graph): boolean =>
  PART_TENSORS.some((name) => graph[name]?.node === node) || isJoinMask(node);

/** Numbers of nodes may be moved about and compared, but arithmetic on them would differ by part. */
function usesNumbersSoundly(node: Node): boolean {
  const numbered = node.inputs.filter(isNumbering);
  if (numbered.length === 0) return !isNumbering(node) || is(node, "iota");
  if (is(node, "gather") || is(node, "segment")) return !isNumbering(node.inputs[0]);
  if (is(node, "map") && node.op.fn === "equal") return numbered.length === 2;
  return isNumbering(node) && ["window", "view", "map"].includes(node.op.kind);
}

/**
 * Whether a part that holds a node's edges gives that node's row, and the row of each edge, from
 * inputs that are right. A sum over all nodes does not, nor a sort of them, nor a call to the host.
 */
export function isLocal(node: Node): boolean {
  const [form, inputs] = [formOf(node), node.inputs.map(formOf)];
  if (form === "other" || inputs.includes("other") || is(node, "host")) return false;
  if (is(node, "size")) return fixedValue(node.op.size) !== undefined;
  if (form === "fixed") return inputs.every((input) => input === "fixed");
  if (is(node, "leaf") || !usesNumbersSoundly(node)) return false;
  if (is(node, "segment")) return inputs[1] === "edges" && node.inputs[1].axes.length === 1;
  if (is(node, "gather")) return inputs[0] === "fixed" || isNumbering(node.inputs[1]);
  if (is(node, "reshape")) return sameSize(node.axes[0].size, node.inputs[0].axes[0].size);
  if (is(node, "window") && node.op.position === 0) {
    const isShifted = node.op.offset.terms.some(({ variables }) => variables.length === 0);
    return form === "edges" && inputs[0] !== "fixed" && !isShifted;
  }
  return true;
}
