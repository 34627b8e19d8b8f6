/** FastRP. Chen et al., "Fast and Accurate Network Embeddings via Very Sparse Random Projection", 2019. */
import { axis, method, state, uniformInit, whole, within } from "arcgrad";
import type { Graph, Model, OptionsOf } from "arcgrad";
import { HOP_WEIGHTS, sumOfHops } from "./hops.js";

const defaults = { steps: 0, width: whole(256), hopWeights: within(HOP_WEIGHTS, { from: 0 }) };

function build(graph: Graph, { width, hopWeights }: OptionsOf<typeof defaults>): Model {
  const vectors = state([graph.node, axis("hidden", width)], uniformInit(1));
  const embedding = sumOfHops(graph, vectors, hopWeights);
  return { modules: { vectors }, nodeTables: { vectors }, phases: [], embedding };
}

/** Averages random vectors over ever wider neighbourhoods, and trains nothing. */
export const fastrp = method(defaults, build, { ownStructure: true });
