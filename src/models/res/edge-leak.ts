/** Whether dropping an edge hides it from a model, as a certificate against edits of edges needs. */
import { Tensor } from "../../dsl/tensor.js";
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../ir/node.js";
import { fixedValue } from "../../ir/size.js";
import { leavesOf, substitute } from "../../ir/traverse.js";
import type { Context, Item } from "../../train/context.js";
import type { Inference } from "../../train/model.js";
import { isLabelInput } from "../../train/tasks/labels.js";

/** Far above the rounding of f32, and far below what an edge changes. */
const TOLERANCE = 1e-4;

function readsOtherData({ x, source, target, weight, graphOfNode }: Graph, root: Node): boolean {
  const own = new Set(leavesOf([x, source, target, weight, graphOfNode].map(({ node }) => node)));
  const isData = (leaf: Node): boolean =>
    leaf.axes.some(({ size }) => fixedValue(size) === undefined);
  return leavesOf([root]).some(
    (leaf) => !own.has(leaf) && !leaf.op.leaf.initializer && !isLabelInput(leaf) && isData(leaf),
  );
}

/** With every edge dropped, it must not matter where the edges were. */
async function seesDroppedEdges(run: Inference, graph: Graph, root: Node): Promise<boolean> {
  // No weight is negative. Zeros of their own would not show how many edges there are.
  const nothing = graph.weight.minimum(0);
  const first = nothing.toI32().clampToIndex(graph.node).node;
  const dropped = new Map([[graph.weight.node, nothing.node]]);
  const moved = new Map([...dropped, [graph.source.node, first], [graph.target.node, first]]);
  const rowsWith = (changes: Map<Node, Node>) =>
    run.collect(new Tensor(substitute([root], changes)[0]));
  const [a, b] = [(await rowsWith(dropped)).data, (await rowsWith(moved)).data];
  return a.some((value, at) => Math.abs(value - b[at]) > TOLERANCE * (1 + Math.abs(value)));
}

/**
 * Says, as a clause, how the edges may reach `embedding` other than by the weights in `graph`.
 * Where it finds no such way, an edge of weight 0 is as good as none.
 */
export async function findEdgeLeak(
  run: Inference,
  graph: Graph,
  { node: root }: Tensor,
  context: Context<Item>,
): Promise<string | undefined> {
  if (context.featuresFromEdges) return "the features were made from the edges";
  if (context.task === "node" && root.axes[0] !== graph.node)
    return "the method makes a graph for each node from the edges";
  if (readsOtherData(graph, root))
    return "the embedding reads arrays from the host, which may come from the edges";
  if (await seesDroppedEdges(run, graph, root)) return "the embedding depends on edges of weight 0";
  return undefined;
}
