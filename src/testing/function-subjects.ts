/** Functions of tensors, and functions and layers of a graph, as subjects. */
import fc from "fast-check";
import { placeOf } from "../backends/reference/non-finite.js";
import { openSession } from "../dsl/sessions/session.js";
import { type AnyTensor, nodeOf, Tensor } from "../dsl/tensor.js";
import { flattenTree, type Modules, type Tree, variablesOf, walk } from "../dsl/tree.js";
import type { GraphArrays } from "../graph/check-graph.js";
import { createGraph } from "../graph/create-graph.js";
import type { Graph } from "../graph/graph.js";
import * as ir from "../ir/build.js";
import { is, type Node, typeText } from "../ir/node.js";
import { leavesOf } from "../ir/traverse.js";
import { withExtremeTwin } from "./arbitraries/extremes.js";
import { batches, graphs } from "./arbitraries/graphs.js";
import { graphText, literal, plainGraph } from "./arbitraries/plain-graph.js";
import { snapshot } from "./point.js";
import type { Subject } from "./subject.js";
import { type Named, realOnly, type Trial } from "./trial.js";

export type GraphFunction = (graph: Graph, x: Graph["x"]) => Tree;

export interface GraphSource {
  /** Where the graphs come from, or the only one to use. */
  readonly graphs?: fc.Arbitrary<GraphArrays> | GraphArrays;
  /** The number of feature columns of the default graphs. Default 3. */
  readonly features?: number;
  /** That of their edges. Default 0, or 2 for a method that reads some. */
  readonly edgeFeatures?: number;
}

/** The parameters that `roots` read, by their paths or else by where they were made. */
export function parametersIn(roots: readonly Node[], modules: Modules): Named {
  const paths = new Map([...variablesOf(modules)].map(([path, { node }]) => [node, path]));
  const learned = leavesOf(roots).filter((leaf) => leaf.op.leaf.role === "parameter");
  const nameOf = (leaf: Node<"leaf">, k: number): string =>
    paths.get(leaf) ?? `(parameter ${k + 1}, the ${typeText(leaf)} from ${placeOf(leaf)})`;
  return new Map(learned.map((leaf, k) => [nameOf(leaf, k), leaf]));
}

async function trialOf(output: Tree, inputs: Named, modules: Modules, seed: number) {
  const { tensors } = flattenTree("check", output);
  const paths = walk(output);
  const results = new Map(tensors.map((each) => [paths.get(each) || "output", each.node]));
  const roots = [...results.values()];
  const variables = new Map([...realOnly(inputs), ...parametersIn(roots, modules)]);
  const session = await openSession({ backend: "reference", seed, modules });
  const point = await snapshot(session, [...roots, ...inputs.values()]);
  await session.close();
  const probe = { results, variables, point };
  return { objectives: [probe], outputs: probe } satisfies Trial;
}

export function graphFunctionSubject(
  f: GraphFunction,
  { features, edgeFeatures, graphs: given }: GraphSource,
  modules: Modules = f,
): Subject<GraphArrays> {
  const standard = (extreme: boolean): fc.Arbitrary<GraphArrays> =>
    fc.oneof(
      { arbitrary: graphs({ features, edgeFeatures, extreme }), weight: 3 },
      batches({ features, edgeFeatures, extreme, maxNodes: 5, maxGraphs: 3 }),
    );
  return {
    inputs: given ?? withExtremeTwin({}, standard),
    describe: (arrays) => graphText(plainGraph(arrays)),
    async build(arrays, seed) {
      const graph = createGraph(arrays);
      const inputs = new Map(Object.entries({ x: graph.x.node, weight: graph.weight.node }));
      if (graph.edgeFeatures) inputs.set("edgeFeatures", graph.edgeFeatures.node);
      const trial = await trialOf(f(graph, graph.x), inputs, modules, seed);
      return { ...trial, graph: { tensors: graph, arrays: plainGraph(arrays) } };
    },
  };
}

function tensorText({ node }: AnyTensor, k: number): string {
  const value = is(node, "leaf") ? node.op.leaf.value : undefined;
  return `input${k}: ${typeText(node)}${value ? ` = ${literal(value)}` : ""}`;
}

export function tensorFunctionSubject(
  f: (...args: AnyTensor[]) => Tree,
  inputs: fc.Arbitrary<readonly AnyTensor[]> | readonly AnyTensor[],
  modules: Modules = f,
): Subject<readonly AnyTensor[]> {
  return {
    inputs,
    describe: (args) => args.map(tensorText).join("\n"),
    async build(args, seed) {
      // An argument needs an identity apart from equal ones and from what f captures.
      const nodes = args.map((arg) => ir.alias(nodeOf("inputs", arg)));
      const output = f(...nodes.map((node) => new Tensor(node)));
      return trialOf(output, new Map(nodes.map((node, k) => [`input${k}`, node])), modules, seed);
    },
  };
}
