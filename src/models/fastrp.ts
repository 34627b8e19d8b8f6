/** FastRP. Chen et al., "Fast and Accurate Network Embeddings via Very Sparse Random Projection", 2019. */
import { addAll, axis, meanWeights, method, normalInit, normalize } from "arcgrad";
import { propagate, state, whole, within } from "arcgrad";

const defaults = { steps: 0, width: whole(256), hopWeights: within([0, 1, 1, 1], { from: 0 }) };

/** Averages random vectors over ever wider neighbourhoods, and trains nothing. */
export const fastrp = method(defaults, (graph, { width, hopWeights }) => {
  const vectors = state([graph.node, axis("hidden", width)], normalInit(1));
  const walk = meanWeights(graph);
  let hop = normalize(vectors);
  const terms = hopWeights.map((weight) => (hop = normalize(propagate(walk, hop))).mul(weight));
  return { modules: { vectors }, phases: [], embedding: addAll(terms) };
});
