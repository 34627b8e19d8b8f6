/** Graph Barlow Twins (Bielak, Kajdanowicz and Chawla 2022). */
import { adamW, count, encoder, eye, gcnLayer, lengthOf, method, positive } from "arcgrad";
import { standardize, sub, views, warmupCosine, where } from "arcgrad";

const defaults = {
  widths: [512, 256],
  edgeDrop: [0.4, 0.4],
  featureDrop: [0.2, 0.2],
  rate: positive(5e-4),
  weightDecay: 1e-5,
};

export default method(defaults, (graph, options) => {
  const { widths, rate, steps, weightDecay } = options;
  const encode = encoder(gcnLayer, graph.feature, widths, {
    norm: "batch",
    activation: "prelu",
    activateLast: false,
  });
  const lambda = 1 / lengthOf(encode.out);
  return {
    modules: { encode },
    loss: (key) => {
      const [a, b] = views(graph, options, key, (view) => standardize(encode(view)));
      const c = a.T.matmul(b).div(count(graph.node).sub(1).maximum(1));
      // Σᵢ (1 - Cᵢᵢ)² + λ Σᵢ Σⱼ≠ᵢ Cᵢⱼ²
      return where(eye(encode.out), sub(1, c).square(), c.square().mul(lambda)).sum();
    },
    optimizer: adamW(warmupCosine(rate, steps / 10, steps), { weightDecay }),
    embedding: encode(graph),
  };
});
