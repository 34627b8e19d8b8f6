/** DGI. Veličković et al., "Deep Graph Infomax", 2019. */
import { adam, binaryCrossEntropy, encoder, gcnLayer, linear, method } from "arcgrad";
import { firstView, normalizeFeatures, shuffleFeatures } from "arcgrad";

const defaults = { steps: 300, rate: 1e-3, widths: [512] };

export const dgi = method(defaults, (input, { rate, widths }) => {
  const graph = normalizeFeatures(input);
  const encode = encoder(gcnLayer, graph.feature, widths, { activation: "prelu" });
  const critic = linear(encode.out, encode.out, { bias: false, init: "glorot" });
  const embedding = encode(graph);
  return {
    modules: { encode, critic },
    loss: (key) => {
      const summary = critic(
        encode(firstView(graph, key.fold(0)))
          .mean(graph.node)
          .sigmoid(),
      );
      const corrupted = encode(shuffleFeatures(graph, key));
      const real = binaryCrossEntropy(embedding.matmul(summary), 1);
      const fake = binaryCrossEntropy(corrupted.matmul(summary), 0);
      return real.add(fake).mean().div(2);
    },
    optimizer: adam(rate),
    embedding,
  };
});
