/**
 * What a supervised method should beat: a plain GCN, or with `--set layer=dense` an MLP that sees no
 * edge. It classifies the nodes of one graph, or by sum pooling the graphs of a set.
 */
import { adam, choice, crossEntropy, encoder, forms, graphMethod, inTraining } from "arcgrad";
import { linear, maskedMean, method, pool, rowScaling, scaleRows } from "arcgrad";
import type { Context, Graph, Item, Key, OptionsOf, Tensor } from "arcgrad";

const onNodes = {
  layer: choice("gcn", "dense"),
  rate: 0.02,
  weightDecay: 5e-4,
  widths: [32],
  dropout: 0.5,
};
const onGraphs = { ...onNodes, rate: 0.005, widths: [16, 16], dropout: 0 };

function classifier<I extends Item>(
  graph: Graph,
  { layer, rate, weightDecay, widths, dropout }: OptionsOf<typeof onNodes>,
  { labels, stepsPerEpoch }: Context<I>,
  readOut: (h: Tensor<["node", "embedding"]>) => Tensor<[I, "embedding"]>,
) {
  const encode = encoder(layer, graph.feature, widths, { dropout });
  const head = linear(encode.out, labels.classes);
  const classify = (view: Graph) => head<[I]>(readOut(encode(view)));
  const errors = (view: Graph) => crossEntropy<[I], "class">(classify(view), labels.of);
  return {
    modules: { encode, head },
    loss: (key: Key) => maskedMean(errors(inTraining(graph, key)), labels.train),
    optimizer: adam(rate, { weightDecay }),
    stopping: { patience: Infinity, watch: "validation", every: stepsPerEpoch } as const,
    embedding: readOut(encode(graph)),
    logits: classify(graph),
  };
}

export default forms(
  method({ ...onNodes, rowScaling }, (graph, options, context) =>
    classifier(scaleRows(graph, options), options, context, (h) => h),
  ),
  graphMethod(
    { ...onGraphs, epochs: 25, batchSize: 64 },
    (graph, options, context) => classifier(graph, options, context, (h) => pool(graph, h)),
    { supervised: true },
  ),
);
