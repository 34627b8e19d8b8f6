/** GCA (Zhu et al. 2021), with GRACE's settings, as it gives none for Cora. */
import { adam, centrality, choice, encoder, gcnLayer, maskedMean, method, mlp } from "arcgrad";
import { symmetricInfoNce, type Tensor, views, where } from "arcgrad";

const defaults = {
  centrality: choice("degree", "pageRank", "eigenvector"),
  widths: [256, 128],
  edgeDrop: [0.2, 0.4],
  featureDrop: [0.3, 0.4],
  temperature: 0.4,
};

/** min(0.7, p r / mean r), where r = (max s - s) / (max s - mean s) and s = log importance. */
function dropRates<N extends string>(importance: Tensor<[N]>, rates: readonly number[]) {
  // An empty column has s = log 0, so it stays out of the mean and keeps the plain rate p.
  const scored = importance.greater(0);
  const s = importance.log();
  const gap = s.max().sub(s);
  const meanGap = maskedMean(gap, scored);
  // mean r is 1. If all scores agree up to rounding, as on a regular graph, r is 0 / 0: take 1.
  const r = where(scored.and(meanGap.greater(1e-4)), gap.div(meanGap), 1);
  return rates.map((p) => r.mul(p).minimum(0.7));
}

export default method(defaults, (graph, options) => {
  const c = centrality(graph, options.centrality);
  const edgeDrop = dropRates(c.gather(graph.target), options.edgeDrop);
  const featureDrop = dropRates(graph.x.abs().T.matmul(c), options.featureDrop);
  const encode = encoder(gcnLayer, graph.feature, options.widths);
  const project = mlp([encode.out, 128, encode.out], { activation: "elu" });
  return {
    modules: { encode, project },
    loss: (key) => {
      const [u, v] = views(graph, { edgeDrop, featureDrop }, key, (g) => project(encode(g)));
      return symmetricInfoNce(u, v, options.temperature);
    },
    optimizer: adam(5e-4, { weightDecay: 1e-5 }),
    embedding: encode(graph),
  };
});
