/** PROP. "PROPGCL: Unleashing the Power of Propagation in Node-Level Graph Contrastive Learning". */
import { choice, forms, type Graph, graphMethod, method, pool, propagate, repeat } from "arcgrad";
import { rowScaling, scaleRows, symmetricWeights, whole, withSelfLoops } from "arcgrad";

/** Equation 3: Âᴷ X. There is nothing to train. */
function smooth(graph: Graph, hops: number) {
  const operator = symmetricWeights(withSelfLoops(graph));
  return repeat(hops, graph.x, (h) => propagate(operator, h));
}

const onNodes = method({ steps: 0, hops: whole(2, 0), rowScaling }, (graph, options) => ({
  modules: {},
  phases: [],
  embedding: smooth(scaleRows(graph, options), options.hops),
}));

/** Equation 6. */
const onGraphs = graphMethod(
  { epochs: 0, hops: whole(2, 0), pooling: choice("mean", "sum") },
  (graph, { hops, pooling }) => ({
    modules: {},
    phases: [],
    embedding: pool(graph, smooth(graph, hops), pooling),
  }),
  { svm: "linear" },
);

/** Smooths the features over the edges, and trains nothing. */
export const prop = forms(onNodes, onGraphs);
