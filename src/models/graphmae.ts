/** GraphMAE. Hou et al., "GraphMAE: Self-Supervised Masked Graph Autoencoders", 2022. */
import { adam, choice, cosine, cosineRamp, count, dropout, encoder, forms } from "arcgrad";
import { graphMethod, inTraining, layerNamed, lengthOf, linear, maskedMean, method } from "arcgrad";
import { parameter, pool, rowScaling, scaleRows, sub, training, where, within } from "arcgrad";
import { withSelfLoops } from "arcgrad";
import type { EncoderOptions, Graph, Key, OptionsOf } from "arcgrad";

const onNodes = {
  rate: 1e-3,
  anneal: true,
  weightDecay: 2e-4,
  widths: [512, 512],
  encoder: choice("gat", "gcn", "gin"),
  decoder: choice("gat", "gcn", "gin", "dense"),
  heads: 4,
  norm: choice("none", "batch", "layer"),
  dropout: 0.2,
  attentionDropout: 0.1,
  maskRate: within(0.5, { above: 0, to: 1 }),
  replaceRate: 0.05,
  remask: true,
  criterion: choice("cosine", "squared"),
  gamma: within(3, { from: 1 }),
};

const onGraphs = {
  ...onNodes,
  batchSize: 64,
  rate: 5e-4,
  anneal: false,
  weightDecay: 0,
  widths: [32, 32, 32, 32, 32],
  encoder: choice("gin", "gcn", "gat"),
  decoder: choice("gin", "gcn", "gat", "dense"),
  norm: choice("batch", "layer", "none"),
  maskRate: within(0.75, onNodes.maskRate.bounds),
  replaceRate: 0.1,
  gamma: within(2, onNodes.gamma.bounds),
  pooling: choice("sum", "mean", "max"),
};

function autoencoder(graph: Graph, options: OptionsOf<typeof onNodes> & { steps: number }) {
  const { node, feature, x } = graph;
  const { rate, weightDecay, heads, norm, maskRate, replaceRate, gamma } = options;
  const token = parameter([feature], 0);
  const style: EncoderOptions = { norm, activation: "prelu", dropout: options.dropout };
  const layer = { heads, dropout: options.attentionDropout, gain: Math.SQRT2 };
  const encode = encoder(options.encoder, feature, options.widths, { ...style, layer });
  const project = linear(encode.out, encode.out, { bias: false });
  const oneHead = { ...style, ...layer, heads: 1, hidden: lengthOf(encode.out) };
  const decode = layerNamed(options.decoder)(encode.out, feature, oneHead);

  function loss(key: Key) {
    const [order, swap, donor, encoding, code, decoding] = key.split(6);
    const isMasked = order.permutation(node).toF32().less(count(node).mul(maskRate));
    const another = x.gather(donor.choice([node], node));
    const masked = where(isMasked, where(swap.bernoulli([node], replaceRate), another, token), x);
    const h = project(encode(inTraining(graph, encoding), masked));
    const remasked = options.remask ? where(isMasked, 0, h) : h;
    const dropped = dropout(remasked, options.dropout, training(code));
    const z = decode(inTraining(graph, decoding), dropped);
    if (options.criterion === "squared") return maskedMean(z.sub(x).square().mean(1), isMasked);
    // The scaled cosine error. Rounding can take a cosine past 1.
    return maskedMean(sub(1, cosine(x, z)).maximum(0).pow(gamma), isMasked);
  }

  return {
    modules: { token, encode, project, decode },
    loss,
    optimizer: adam(options.anneal ? cosineRamp(rate, 0, options.steps) : rate, { weightDecay }),
    embedding: encode(graph),
  };
}

function pooled(graph: Graph, options: OptionsOf<typeof onGraphs> & { steps: number }) {
  const model = autoencoder(withSelfLoops(graph), options);
  return { ...model, embedding: pool(graph, model.embedding, options.pooling) };
}

/** Restores the features of masked nodes from their neighbours. */
export const graphmae = forms(
  method({ ...onNodes, rowScaling }, (graph, options) =>
    autoencoder(scaleRows(graph, options), options),
  ),
  graphMethod(onGraphs, pooled, { small: { widths: [4, 4] } }),
);
