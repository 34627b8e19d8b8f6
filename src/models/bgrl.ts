/** BGRL. Thakoor et al., "Bootstrapped Representation Learning on Graphs", 2021, section 2. */
import { adamW, choice, cosine, cosineRamp, encoder, method, mlp, movingAverage } from "arcgrad";
import { rowScaling, scaleRows, sub, views, warmupCosine } from "arcgrad";
import type { EncoderOptions, Graph } from "arcgrad";

const defaults = {
  steps: 500,
  rate: 5e-4,
  weightDecay: 1e-5,
  warmupShare: 0.1,
  widths: [512, 256],
  encoder: choice("gcn", "mean", "gat", "constGat", "gatv2", "gine"),
  norm: choice("batch", "layer", "none"),
  predictorWidth: 512,
  graphPredictor: false,
  edgeDrop: [0.2, 0.4],
  featureDrop: [0.3, 0.4],
  targetDecay: 0.99,
  rowScaling,
};

// Appendices D and E. Mean pooling has the skips of equations 3 to 5.
const gcn: EncoderOptions = { activation: "prelu" };
const mean: EncoderOptions = { activation: "prelu", skip: "dense" };
const heads: EncoderOptions = { layer: { heads: 4 }, lastLayer: { heads: 6, combine: "mean" } };
const gat: EncoderOptions = { activation: "elu", skip: "middle", ...heads };

/** An online encoder predicts what its moving average gives on another view. */
export const bgrl = method(defaults, (input, options) => {
  const graph = scaleRows(input, options);
  const { steps, rate, weightDecay, widths, norm, targetDecay, graphPredictor } = options;
  const style = { gcn, mean, gat, constGat: gat, gatv2: gat, gine: gcn }[options.encoder];
  const norms = { norm, normDecay: 0.99 };
  const { feature, edgeFeature } = graph;
  const online = encoder(options.encoder, feature, widths, { ...norms, ...style, edgeFeature });
  const target = movingAverage(online, cosineRamp(targetDecay, 1, steps), { start: "fresh" });
  const predict = mlp([online.out, options.predictorWidth, online.out], { activation: "prelu" });
  const pooled = graphPredictor
    ? encoder("mean", online.out, widths, { ...norms, ...mean })
    : undefined;
  const prediction = (a: Graph) => predict(online(a)).add(pooled?.(a, online(a)) ?? 0);
  const agreement = (a: Graph, b: Graph) => cosine(prediction(a), target(b)).mean();
  return {
    modules: { online, target, predict, pooled },
    loss: (key) => {
      const [a, b] = views(graph, options, key);
      return sub(2, agreement(a, b).add(agreement(b, a)));
    },
    optimizer: adamW(warmupCosine(rate, options.warmupShare * steps, steps), { weightDecay }),
    embedding: online(graph),
  };
});
