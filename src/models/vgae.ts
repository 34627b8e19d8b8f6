/** VGAE and GAE. Kipf and Welling, "Variational Graph Auto-Encoders", 2016. */
import { adam, adjacencyCrossEntropy, axis, count, gcnLayer, method, relu } from "arcgrad";
import { whole } from "arcgrad";

const defaults = {
  steps: 200,
  rate: 0.01,
  hiddenWidth: whole(32),
  width: whole(16),
  variational: true,
};

/** Keeps σ² within f32 on features of any scale. */
const LARGEST_LOG_SIGMA = 10;

export const vgae = method(
  defaults,
  (graph, { rate, hiddenWidth, width, variational }) => {
    const [hidden, latent] = [axis("hidden", hiddenWidth), axis("embedding", width)];
    const shared = gcnLayer(graph.feature, hidden, { bias: false });
    const [toMean, toLogSigma] = [0, 1].map(() => gcnLayer(hidden, latent, { bias: false }));
    const h = relu(shared(graph, graph.x));
    const mean = toMean(graph, h);
    const logSigma = toLogSigma(graph, h).minimum(LARGEST_LOG_SIGMA);
    const sigma = logSigma.exp();
    // KL(q ‖ N(0, I)) for each node and dimension.
    const divergence = mean.square().add(sigma.square()).sub(1).div(2).sub(logSigma);
    return {
      modules: variational ? { shared, toMean, toLogSigma } : { shared, toMean },
      loss: (key) => {
        if (!variational) return adjacencyCrossEntropy(graph, mean);
        // The negative of the variational lower bound. Both terms are means over the N² pairs.
        const z = mean.add(sigma.mul(key.normal([graph.node, latent])));
        return adjacencyCrossEntropy(graph, z).add(
          divergence.sum().div(count(graph.node).square()),
        );
      },
      optimizer: adam(rate),
      embedding: mean,
    };
  },
  { tasks: ["link", "node", "cluster"] },
);
