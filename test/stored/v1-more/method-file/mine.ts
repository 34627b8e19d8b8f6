import { encoder, method } from "arcgrad";

export default method({ width: 2 }, (graph, { width }) => {
  const encode = encoder("gcn", graph.feature, [width]);
  const embedding = encode(graph);
  return { modules: { encode }, loss: () => embedding.sub(1).square().mean(), embedding };
});
