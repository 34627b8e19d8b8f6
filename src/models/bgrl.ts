/** BGRL. Thakoor et al., "Bootstrapped Representation Learning on Graphs", 2021, section 2. */
import { adamW, cosine, cosineRamp, encoder, gcnLayer, type Graph, method, mlp } from "arcgrad";
import { movingAverage, normalizeFeatures, sub, views, warmupCosine } from "arcgrad";

const defaults = {
  steps: 500,
  rate: 5e-4,
  weightDecay: 1e-5,
  warmupShare: 0.1,
  widths: [512, 256],
  predictorWidth: 512,
  edgeDrop: [0.2, 0.4],
  featureDrop: [0.3, 0.4],
  targetDecay: 0.99,
};

export const bgrl = method(defaults, (input, options) => {
  const graph = normalizeFeatures(input);
  const { steps, rate, weightDecay, widths } = options;
  const online = encoder(gcnLayer, graph.feature, widths, { norm: "batch", activation: "prelu" });
  const target = movingAverage(online, cosineRamp(options.targetDecay, 1, steps), {
    start: "fresh",
  });
  const predict = mlp([online.out, options.predictorWidth, online.out], { activation: "prelu" });
  const agreement = (a: Graph, b: Graph) => cosine(predict(online(a)), target(b)).mean();
  return {
    modules: { online, target, predict },
    loss: (key) => {
      const [a, b] = views(graph, options, key);
      return sub(2, agreement(a, b).add(agreement(b, a)));
    },
    optimizer: adamW(warmupCosine(rate, options.warmupShare * steps, steps), { weightDecay }),
    embedding: online(graph),
  };
});
