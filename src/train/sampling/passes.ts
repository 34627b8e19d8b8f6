/** Cuts an expression on a graph into passes, each of which stores one tensor on the host. */
import { type AnyVariable, Variable } from "../../dsl/variable.js";
import type { Graph } from "../../graph/graph.js";
import * as ir from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";
import { dependencyOrder, leavesOf, substitute, usersOf } from "../../ir/traverse.js";
import { formOf, isGiven, isLocal, isNumbering, PART_TENSORS } from "./locality.js";

export interface Pass {
  /** What it runs on: nodes alone, nodes with their edges, or the whole graph at once. */
  readonly over: "nodes" | "incoming" | "incident" | "whole";
  /** It reads the results of earlier passes as inputs. */
  readonly output: Node;
  /** The input by which later passes read its result. */
  readonly result: AnyVariable;
}

const isStorable = (node: Node): boolean =>
  formOf(node) === "fixed" || (formOf(node) === "nodes" && !isNumbering(node));

/** What needs the whole graph. Local work goes on from such a value once that is stored. */
function wholeNodes(order: readonly Node[], graph: Graph): Set<Node> {
  const whole = new Set<Node>();
  for (const node of order) {
    const spreads = (input: Node) =>
      whole.has(input) && (!isStorable(input) || formOf(node) === "fixed");
    if (!isGiven(node, graph) && (!isLocal(node) || node.inputs.some(spreads))) whole.add(node);
  }
  return whole;
}

/**
 * Sums over edges are stored, so that each part needs one hop of neighbours and no more. So are
 * products that travel along edges, so that each is computed once and not once for each part.
 */
function storedNodes(order: readonly Node[], whole: ReadonlySet<Node>, graph: Graph): Node[] {
  const users = usersOf(order);
  const costly = new Set<Node>();
  return order.filter((node) => {
    const readers = users.get(node)!.filter((reader) => !isGiven(reader, graph));
    if (readers.length === 0) return true;
    if (whole.has(node)) return readers.some((reader) => !whole.has(reader));
    if (is(node, "segment")) return true;
    if (formOf(node) !== "nodes" || isNumbering(node)) return false;
    if (!is(node, "contract") && !node.inputs.some((input) => costly.has(input))) return false;
    const leavesItsRow = readers.some((reader) => whole.has(reader) || formOf(reader) === "edges");
    if (!leavesItsRow) costly.add(node);
    return leavesItsRow;
  });
}

/** The passes for `root`, which is the result of the last. Those on parts read `part` for `graph`. */
export function planPasses(root: Node, graph: Graph, part: Graph): Pass[] {
  const order = dependencyOrder([root], (node) => (isGiven(node, graph) ? [] : node.inputs));
  const whole = wholeNodes(order, graph);
  if (formOf(root) !== "nodes" || isNumbering(root)) whole.add(root);

  const given = order.filter((node) => isGiven(node, graph));
  const onWhole = new Map(given.map((node) => [node, node]));
  const onPart = new Map(onWhole);
  for (const name of PART_TENSORS) {
    if (graph[name] && part[name]) onPart.set(graph[name].node, part[name].node);
  }
  return storedNodes(order, whole, graph).map((node) => {
    const [output] = substitute([node], whole.has(node) ? onWhole : onPart);
    const { dtype, axes, into } = node;
    const leaf = ir.leaf({ role: "input", label: "earlier layer" }, { dtype, axes, into });
    for (const replacements of [onWhole, onPart]) replacements.set(node, leaf);
    return {
      over: whole.has(node) ? "whole" : reachOf(node, graph),
      output,
      result: new Variable(leaf),
    };
  });
}

function reachOf(node: Node, { source }: Graph): Pass["over"] {
  if (!is(node, "segment")) return "nodes";
  return leavesOf([node.inputs[1]]).some((leaf) => leaf === source.node) ? "incident" : "incoming";
}
