/** DGI. Veličković et al., "Deep Graph Infomax", 2019. */
import { adam, binaryCrossEntropy, encoder, gcnLayer, linear, method, rowScaling } from "arcgrad";
import { scaleRows, shuffleFeatures } from "arcgrad";
import { firstView } from "arcgrad/parts";

const defaults = { steps: 300, rate: 1e-3, widths: [512], rowScaling };

/** Tells true nodes from shuffled ones by a summary of the graph. */
export const dgi = method(defaults, (input, options) => {
  const graph = scaleRows(input, options);
  const { rate, widths } = options;
  const encode = encoder(gcnLayer, graph.feature, widths, { activation: "prelu" });
  const critic = linear(encode.out, encode.out, { bias: false, init: "glorot" });
  const embedding = encode(graph);
  return {
    modules: { encode, critic },
    loss: (key) => {
      const clean = encode(firstView(graph, key.fold(0)));
      const summary = critic(clean.mean(graph.node).sigmoid());
      const corrupted = encode(shuffleFeatures(graph, key));
      const real = binaryCrossEntropy(embedding.matmul(summary), 1);
      const fake = binaryCrossEntropy(corrupted.matmul(summary), 0);
      return real.add(fake).mean().div(2);
    },
    optimizer: adam(rate),
    embedding,
  };
});
