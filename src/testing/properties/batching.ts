import fc from "fast-check";
import { placeOf } from "../../backends/reference/non-finite.js";
import { openSession } from "../../dsl/sessions/session.js";
import type { Graph } from "../../graph/graph.js";
import type { InputGraph } from "../../graph/create-graph.js";
import { type Axis, lengthOf } from "../../ir/axis.js";
import { HostTensor } from "../../ir/host-tensor.js";
import { is, type Node, typeText } from "../../ir/node.js";
import { fixedValue } from "../../ir/size.js";
import { leavesOf, topologicalOrder } from "../../ir/traverse.js";
import { graphs } from "../arbitraries/graphs.js";
import { graphText, joinGraphs, type PlainGraph, splitBatch } from "../arbitraries/plain-graph.js";
import { assignmentsOf, jitter, type Point, snapshot, valuesAt } from "../point.js";
import { inapplicable, NEEDS_GRAPH, type Property, violated } from "../trial.js";
import { agreement, F64 } from "./agreement.js";
import { growsWith, tiedToPositions } from "./order-dependence.js";

const isFixed = ({ size }: Axis): boolean => fixedValue(size) !== undefined;

/** Whether a result is the rows of one graph after those of another. */
const splitsByGraph = ({ axes, into }: Node, { node, edge, graph }: Graph): boolean =>
  [node, edge, graph].some((axis) => axis === axes[0]) &&
  [...axes.slice(1), ...(into ? [into] : [])].every(isFixed);

/** Whether an operation looks at all the nodes or edges together. */
function seesWholeGraph(node: Node, graph: Graph): boolean {
  const spans = (axis?: Axis) => growsWith(axis, graph.node) || growsWith(axis, graph.edge);
  const count = ({ axes }: Node): number => axes.filter(spans).length;
  if (is(node, "host") || is(node, "argsort")) return node.inputs.some((x) => count(x) > 0);
  if (is(node, "segment")) return count(node) < count(node.inputs[0]) && !isPooling(node, graph);
  if (is(node, "contract")) {
    const isSummed = (label: number): boolean => label >= node.axes.length;
    return node.inputs[0].axes.some((axis, k) => spans(axis) && isSummed(node.op.left[k]));
  }
  return is(node, "reduce") && count(node) < count(node.inputs[0]);
}

const isPooling = (node: Node, { graph }: Graph): boolean => node.axes[0] === graph;

/** The same parameters with another graph. */
async function onGraph(point: Point, roots: Node[], graph: InputGraph, arrays: PlainGraph) {
  const session = await openSession({ backend: "reference" });
  await session.set([...assignmentsOf(point), ...graph.assign(arrays)]);
  return snapshot(session, roots).finally(() => session.close());
}

/** A batch gives what its graphs give one by one. A second graph is added to each input. */
export const batching: Property = async ({ graph: input, outputs }, random) => {
  if (!input) return NEEDS_GRAPH;
  const { tensors: graph, arrays } = input;
  const results = new Map([...outputs.results].filter(([, node]) => splitsByGraph(node, graph)));
  const roots = [...results.values()];
  if (roots.length === 0) return inapplicable("no result has a row for each node, edge or graph");
  const own = new Set<Node>(graph.assign(arrays).map(({ variable }) => variable.node));
  const bound = leavesOf(roots).find(
    (leaf) => !own.has(leaf) && ![...leaf.axes, ...(leaf.into ? [leaf.into] : [])].every(isFixed),
  );
  if (bound) return inapplicable(`the ${typeText(bound)} at ${placeOf(bound)} fits one graph only`);
  const tied = [graph.node, graph.edge, graph.graph].map((axis) => tiedToPositions(roots, axis));
  if (tied.some(Boolean)) return inapplicable(tied.find(Boolean)!);
  const global = topologicalOrder(roots).find((node) => seesWholeGraph(node, graph));
  if (global && input.isNeverBatched) {
    return inapplicable(
      `the method is for one graph, and looks at all of it at ${placeOf(global)}`,
    );
  }

  const [features, edgeFeatures] = [lengthOf(graph.feature), arrays.edgeFeatures?.columns];
  const small = graphs({ features, edgeFeatures, maxNodes: 3, range: [0.25, 2] });
  const [second] = fc.sample(small, { seed: random.below(2 ** 31), numRuns: 1 });
  const parts = [...splitBatch(arrays), second];
  const weights = jitter(outputs.point, random);
  const point = await onGraph(weights, roots, graph, joinGraphs(parts));
  const together = valuesAt(point, roots);
  const alone: HostTensor[][] = [];
  for (const part of parts) alone.push(valuesAt(await onGraph(weights, roots, graph, part), roots));
  const joined = together.map(({ shape }, k) => {
    return new HostTensor(Float64Array.from(alone.flatMap((run) => [...run[k].data])), shape);
  });
  const verdict = agreement(
    { ...outputs, results, point },
    [
      { how: "with each graph run alone", values: joined },
      { how: "in one batch", values: together },
    ],
    F64,
  );
  if (verdict.outcome !== "violated") return verdict;
  const hint = global ? `\nAll graphs of the batch are mixed at ${placeOf(global)}.` : "";
  return violated(() => `${verdict.describe()}${hint}\nThe last graph has ${graphText(second)}`);
};
