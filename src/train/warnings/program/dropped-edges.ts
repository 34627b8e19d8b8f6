/**
 * Sums over edges that were dropped. A view has the very `source` and `target` of its graph, so the
 * IR does not say which of the two a sum was meant for. A sum over all edges may well be right, as in
 * a loss that restores them, and is reported only on one of the signs below.
 */
import { ifMeant, isMarked } from "../../../dsl/mistakes/marks.js";
import { Tensor } from "../../../dsl/tensor.js";
import { calledFile, calledName } from "../../../ir/frames.js";
import { is, type Node } from "../../../ir/node.js";
import { sizeVariables } from "../../../ir/size.js";
import { dependencyOrder, topologicalOrder } from "../../../ir/traverse.js";
import { at, downstream, isMap, type Survey } from "./survey.js";

const labelOf = (node: Node): string => (is(node, "leaf") ? node.op.leaf.label : "");
const rowVariables = ({ axes }: Node): string[] => (axes[0] ? sizeVariables(axes[0].size) : []);

/** The lengths of the lists of edges that a program reads. */
export const edgeVariables = (nodes: readonly Node[]): string[] =>
  nodes.filter((node) => node.into && /source|target/.test(labelOf(node))).flatMap(rowVariables);

const weightOf = (graph: unknown): Node | undefined => {
  const { weight, source } = Object(graph) as { weight?: unknown; source?: unknown };
  return weight instanceof Tensor && source instanceof Tensor ? weight.node : undefined;
};

/** Follows the weights and the masks of edges through the values that have a row for each edge. */
function traceEdges(survey: Survey) {
  const { draws, calls } = survey.notebook;
  const variables = edgeVariables(survey.forward);
  const onEdges = (node: Node): boolean => rowVariables(node).some((x) => variables.includes(x));
  const masks = [...draws]
    .filter(({ numbers: x, dropout }) => !dropout && x.dtype === "f32" && x.axes.length === 1)
    .filter(({ numbers }) => onEdges(numbers))
    .map(({ numbers }) => numbers);
  const given = [...calls].flatMap(({ args }) => args.flatMap((arg) => weightOf(arg) ?? []));
  const order = topologicalOrder([...survey.losses, ...given]);
  const drawn = new Set([...draws].map(({ numbers }) => numbers));
  const random = downstream(order, (node) => drawn.has(node));
  const weighted = downstream(order, (x) => onEdges(x) && /weight/.test(labelOf(x)), onEdges);
  const isRandomWeight = (x: Node): boolean =>
    x.axes.length === 1 && weighted.has(x) && random.has(x) && !survey.learned.has(x);
  const dropped = downstream(order, (x) => masks.includes(x) || isRandomWeight(x), onEdges);
  return { onEdges, masks, random, weighted, dropped };
}

type Edges = ReturnType<typeof traceEdges>;

/** A maximum that is only subtracted, as before a softmax, may be any large number. */
function isShift(node: Node, survey: Survey): boolean {
  return survey.users.get(node)!.every((user) => {
    if (isMap(user, "sub")) return user.inputs[1] === node;
    return ["stopGradient", "gather", "view"].includes(user.op.kind) && isShift(user, survey);
  });
}

/** The sums in a layer that was called with a view. */
function inLayersOfViews(survey: Survey, { dropped }: Edges): Set<Node> {
  const inner = [...survey.notebook.calls].flatMap(({ args, result }) => {
    const isOfView = args.some((arg) => dropped.has(weightOf(arg)!));
    if (!isOfView || !(result instanceof Tensor)) return [];
    const members = args.flatMap((arg) => (weightOf(arg) ? Object.values(arg as object) : [arg]));
    const given = new Set(members.flatMap((each) => (each instanceof Tensor ? each.node : [])));
    const needs = (node: Node) => node.inputs.filter((input) => !given.has(input));
    return dependencyOrder([result.node], needs);
  });
  return new Set(inner);
}

/** `meanBy` divides by the number of all edges, even if its terms are weighted. */
function countsAllEdges(sum: Node, survey: Survey, { dropped }: Edges): boolean {
  if (!is(sum.inputs[0], "constant")) return false;
  const readers = (nodes: readonly Node[]) => nodes.flatMap((node) => survey.users.get(node)!);
  const divisors = readers([sum]).filter((node) => isMap(node, "max"));
  return readers([...divisors, ...readers(divisors).filter((node) => is(node, "view"))]).some(
    (node) =>
      isMap(node, "div") && is(node.inputs[0], "segment") && dropped.has(node.inputs[0].inputs[0]),
  );
}

export function droppedEdgeWarnings(survey: Survey): string[] {
  const { forward, notebook, learned } = survey;
  if (notebook.draws.size === 0) return [];
  const edges = traceEdges(survey);
  const { onEdges, masks, random, weighted, dropped } = edges;
  const isDropRead = forward.some((node) => dropped.has(node));
  const sums = forward.filter(
    (node) =>
      (is(node, "segment") || is(node, "sparse")) &&
      onEdges(node.inputs[1]) &&
      !node.origin.derivation &&
      !node.inputs.some((input) => dropped.has(input)) &&
      !(isDropRead && weighted.has(node.inputs[0])) &&
      !(is(node, "segment") && node.op.reducer !== "sum" && isShift(node, survey)),
  );
  const isViewMeant = [...notebook.marked].some(
    (node) => node.dtype === "f32" && onEdges(node) && isMarked("droppedEdges", node.origin),
  );
  if (sums.length === 0 || isViewMeant) return [];
  const dropsNodes = (): boolean =>
    [...notebook.draws].some(
      ({ numbers, origin }) => numbers.axes.length === 1 && calledName(origin) === "dropNodes",
    );
  const isDropLost =
    masks.some((mask) => !survey.isIn("all", mask)) || (!isDropRead && dropsNodes());
  if (!isDropRead && !isDropLost) return [];

  const ofViews = inLayersOfViews(survey, edges);
  const afterDrop = downstream(forward, (node) => dropped.has(node));
  function meetsViewInEncoder(sum: Node): boolean {
    const after = downstream(forward, (node) => node === sum);
    const isJoint = (node: Node): boolean => after.has(node) && afterDrop.has(node);
    return [...after].some((x) => isJoint(x) && !x.inputs.some(isJoint) && survey.isInEncoder(x));
  }
  function isMistake(sum: Node): boolean {
    if (/^(nn|numerics|models)\//.test(calledFile(sum.origin))) return false;
    const varies = learned.has(sum) || random.has(sum);
    if (weighted.has(sum.inputs[0])) return varies;
    if (!isDropRead || ofViews.has(sum) || countsAllEdges(sum, survey, edges)) return true;
    return survey.isInEncoder(sum) && (isDropLost || (varies && meetsViewInEncoder(sum)));
  }
  return sums
    .filter((sum) => !survey.isMeant("droppedEdges", sum) && isMistake(sum))
    .map(
      ({ origin }) =>
        `Edges are dropped by giving them the weight 0, but the layer ${at(origin)} aggregates ` +
        "over them without the view's graph.weight, so they still count. Multiply the messages by " +
        "graph.weight, or use propagate(graph, h), meanWeights(graph) for a mean and " +
        `edgeSoftmax(graph, scores) for attention. ${ifMeant("droppedEdges", "sum")}`,
    );
}
