import { requireKnown } from "../../dsl/checks.js";
import { concat, joinAxes, where } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Graph } from "../../graph/graph.js";
import { pool } from "../../graph/pool.js";
import type { Axis } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { relu } from "../activations.js";
import type { EdgeOptions } from "./edge-input.js";
import { layerNamed } from "./layer-names.js";
import { layer } from "../layer.js";
import { batchNorm } from "../norms.js";
import { widthAxis } from "../stack.js";

export interface PooledGin {
  /** Nodes outside `kept` count as removed, with their edges. */
  (graph: Graph, kept?: Tensor<["node"], "bool">): Tensor<["graph", "embedding"]>;
  readonly out: Axis<"embedding">;
}

/**
 * The usual encoder of whole graphs: h ← BatchNorm(ReLU(GIN(h))) for each width, with the sum over
 * the nodes of every layer side by side. The kind "gine" reads the edge features too.
 */
export function pooledGin(
  feature: Axis<"feature">,
  widths: readonly number[],
  options: { readonly kind?: "gin" | "gine" } & EdgeOptions = {},
): PooledGin {
  requireKnown("pooledGin", options, ["kind", "edgeFeature"]);
  const { kind = "gin", ...edges } = options;
  if (widths.length === 0) fail("widths", "give at least one");
  const hidden = widths.map((width) => widthAxis("hidden", width));
  const layers = hidden.map((to, k) => ({
    gin: layerNamed(kind)<string, "hidden">(hidden[k - 1] ?? feature, to, edges),
    norm: batchNorm(to),
  }));
  const out = joinAxes("embedding", hidden);
  return layer({ layers, out }, (graph: Graph, kept?: Tensor<["node"], "bool">) => {
    const onlyKept = <F extends string>(h: Tensor<["node", F]>): Tensor<["node", F]> =>
      kept ? where(kept, h, 0) : h;
    // A row of zeros sends nothing in a GIN, but in a GINE it would still send its edges' features.
    const isCut = kept && kind === "gine";
    const seen = isCut
      ? { ...graph, weight: where(kept.gather(graph.source), graph.weight, 0) }
      : graph;
    const states: Tensor<["node", string]>[] = [onlyKept(graph.x)];
    for (const [k, { gin, norm }] of layers.entries()) {
      states.push(onlyKept(norm(relu(gin(seen, states[k])), graph.mode, kept)));
    }
    const sums = states.slice(1).map((h) => pool(graph, h));
    return concat(sums, -1, out);
  });
}
