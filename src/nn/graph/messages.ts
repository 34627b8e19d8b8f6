/** A way to change the messages of a network's layers from outside. */
import { requireSameAxes } from "../../dsl/checks.js";
import { nodeOf, type Tensor } from "../../dsl/tensor.js";
import type { Graph } from "../../graph/graph.js";

/** What one layer is about to weigh and add up. */
export interface Messages {
  /** The edges that the layer uses, with its self-loops. One of weight 0 is dropped. */
  readonly graph: Graph;
  /** The rows that the layer was given. */
  readonly input: Tensor<["node", string]>;
  /** What each edge carries, before the layer's own coefficient. */
  readonly values: Tensor<["edge", string]>;
}

/** Gives the values that a layer uses in place of its own. */
export type MessageHook = (messages: Messages) => Tensor<["edge", string]>;

// Spreading copies a symbol, so the hook follows every graph that is derived from this one.
const HOOK = Symbol("message hook");
type Hooked = Graph & { readonly [HOOK]?: MessageHook };

/** The same graph, on which each layer passes its messages through `hook`, in the order of use. */
export const withMessageHook = (graph: Graph, hook: MessageHook): Graph =>
  ({ ...graph, [HOOK]: hook }) as Hooked;

export const hasMessageHook = (graph: Hooked): boolean => HOOK in graph;

/** A layer's messages after the graph's hook, if it has one. */
export function hookedMessages<M extends string>(
  graph: Graph,
  input: Tensor<["node", string]>,
  values: Tensor<["edge", M]>,
): Tensor<["edge", M]> {
  const edited = (graph as Hooked)[HOOK]?.({ graph, input, values }) ?? values;
  requireSameAxes("withMessageHook", nodeOf("withMessageHook", edited), values.node);
  return edited as Tensor<["edge", M]>;
}
