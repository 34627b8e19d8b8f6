/** Bandana. Zhao et al., "Masked Graph Autoencoder with Non-discrete Bandwidths", 2024. */
import { adam, addAll, axis, binaryCrossEntropy, choice, concat, count, dot } from "arcgrad";
import { dropout, edgeSoftmax, encoder, inTraining, maskedMean, method, mlp } from "arcgrad";
import { positive, repeat, training, where, whole } from "arcgrad";
import type { Graph, Index, Key, OptionsOf, Tensor } from "arcgrad";
import { hasEdge } from "arcgrad/parts";

const defaults = {
  steps: 500,
  rate: 0.01,
  weightDecay: 5e-5,
  depth: whole(3),
  width: 256,
  decoderWidth: 64,
  dropout: 0.8,
  decoderDropout: 0,
  temperature: positive(0.9),
  mask: choice("softmax", "bernoulli", "uniform", "gaussian"),
  layerwise: choice("prediction", "masking", "none"),
  patience: 300,
};

/** Equation 5, and the masks of section 5.5, which keep the same share of each edge on average. */
function bandwidths(graph: Graph, { mask, temperature }: OptionsOf<typeof defaults>, key: Key) {
  const { edge, node } = graph;
  if (mask === "softmax") return edgeSoftmax(graph, key.normal([edge]).div(temperature));
  const kept = count(node).div(count(edge).maximum(count(node))); // Equation 17.
  if (mask === "bernoulli") return key.bernoulli([edge], kept).toF32();
  const offset = (turn: number) => key.fold(turn).uniform([edge]).mul(2).sub(1).mul(kept);
  // A normal cut off at ±kept, by rejection. Each turn accepts at least 85% of the draws.
  const accepted = repeat(mask === "gaussian" ? 8 : 0, offset(0), (earlier, turn) => {
    const proposed = offset(turn + 1);
    const chance = proposed.square().div(-2).exp();
    return where(key.fold(-1 - turn).bernoulli([edge], chance), proposed, earlier);
  });
  return accepted.add(kept);
}

/** Propagates over random shares of each node's edges, and tells edges from other pairs. */
export const bandana = method(defaults, (graph, options, { task }) => {
  const { depth, width, layerwise } = options;
  const out = axis("embedding", width);
  const blocks = Array.from({ length: depth }, (_, k) =>
    encoder<string>("gcn", k === 0 ? graph.feature : out, [width], {
      norm: "batch",
      activation: "elu",
      dropout: options.dropout,
    }),
  );
  const decoder = mlp([out, options.decoderWidth, axis("logit", 1)], { init: "glorot" });

  /** Equation 6: the output of each layer, on a graph of its own. */
  function encode(graphOf: (k: number) => Graph) {
    let h: Tensor<["node", string]> = graph.x;
    return blocks.map((block, k) => (h = block(graphOf(k), h)).rename(-1, out));
  }

  function loss(key: Key) {
    const [forMasks, forLayers, forPairs, forDecoder] = key.split(4);
    const [from, to] = forPairs.split().map((own) => own.choice([graph.edge], graph.node));
    const isEdge = graph.weight.greater(0);
    const isNegative = from.notEqual(to).and(hasEdge(graph, from, to).not());
    const masks = blocks.map((_, k) =>
      where(isEdge, bandwidths(graph, options, forMasks.fold(layerwise === "none" ? 0 : k)), 0),
    );
    const outputs = encode((k) => inTraining({ ...graph, weight: masks[k] }, forLayers.fold(k)));
    const losses = outputs.map((z, k) => {
      /** Equation 7. */
      const decode = (u: Index<["edge"], "node">, v: typeof u, part: number) => {
        const mode = training(forDecoder.fold(k).fold(part));
        return decoder(dropout(z.gather(u).mul(z.gather(v)), options.decoderDropout, mode)).sum(-1);
      };
      const edges = binaryCrossEntropy(decode(graph.source, graph.target, 0), 1).mul(masks[k]);
      const others = binaryCrossEntropy(decode(from, to, 1), 0);
      return maskedMean(edges, isEdge).add(maskedMean(others, isNegative)); // Equation 8.
    });
    const predicted = layerwise === "prediction" ? losses : losses.slice(-1);
    return addAll(predicted).div(predicted.length); // Equation 9.
  }

  const outputs = encode(() => graph);
  const last = outputs[depth - 1];
  return {
    modules: { blocks, decoder },
    loss,
    optimizer: adam(options.rate, { weightDecay: options.weightDecay, clipNorm: 1 }),
    stopping:
      task === "link" ? { patience: options.patience, watch: "validation", every: 10 } : undefined,
    embedding: concat(outputs, -1, "embedding"),
    scoreLinks: (u, v) => dot(last.gather(u), last.gather(v)), // Section 5.4.
  };
});
