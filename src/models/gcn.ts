/**
 * A supervised GCN. Kipf and Welling, "Semi-Supervised Classification with Graph Convolutional
 * Networks", 2017.
 */
import { adam, axis, crossEntropy, dropout, forPart, gcnLayer, type Graph } from "arcgrad";
import { inTraining, maskedMean, method, relu, rowScaling, scaleRows } from "arcgrad";

const defaults = { steps: 200, rate: 0.01, weightDecay: 5e-4, width: 16, dropout: 0.5, rowScaling };

/** Classifies nodes with two graph convolutions, trained on the labels. */
export const gcn = method(defaults, (input, options, { labels }) => {
  const graph = scaleRows(input, options);
  const hidden = axis("hidden", options.width);
  const first = gcnLayer(graph.feature, hidden, { bias: false });
  const second = gcnLayer(hidden, labels.classes, { bias: false });
  const encode = (g: Graph) => relu(first(g, dropout(g.x, options.dropout, forPart(g.mode, 0))));
  const classify = (g: Graph) => second(g, dropout(encode(g), options.dropout, forPart(g.mode, 1)));
  // Only the first layer is penalised.
  const squaredNorm = first.project.weight.square().sum();
  const penalty = squaredNorm.mul(options.weightDecay / 2);
  return {
    modules: { first, second },
    loss: (key) => {
      const errors = crossEntropy(classify(inTraining(graph, key)), labels.of);
      return maskedMean(errors, labels.train).add(penalty);
    },
    optimizer: adam(options.rate),
    embedding: encode(graph),
    logits: classify(graph),
  };
});
