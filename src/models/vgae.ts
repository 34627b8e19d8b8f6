/** VGAE and GAE. Kipf and Welling, "Variational Graph Auto-Encoders", 2016. */
import { adam, adjacencyCrossEntropy, ArcgradError, axis, count, encoder, gcnLayer } from "arcgrad";
import { type Graph, method, type Model, type OptionsOf } from "arcgrad";

const defaults = { steps: 200, rate: 0.01, widths: [32, 16], variational: true };

/** Keeps σ² within f32 on features of any scale. */
const LARGEST_LOG_SIGMA = 10;

function build(graph: Graph, { rate, widths, variational }: OptionsOf<typeof defaults>): Model {
  if (widths.length < 2) throw new ArcgradError("VGAE needs hidden widths and a latent one.");
  const shared = encoder(gcnLayer, graph.feature, widths.slice(0, -1), { layer: { bias: false } });
  const latent = axis("latent", widths[widths.length - 1]);
  const [toMean, toLogSigma] = [0, 1].map(() => gcnLayer(shared.out, latent, { bias: false }));
  const mean = toMean(graph, shared(graph));
  const logSigma = toLogSigma(graph, shared(graph)).minimum(LARGEST_LOG_SIGMA);
  const sigma = logSigma.exp();
  // KL(q ‖ N(0, I)) for each node and dimension.
  const divergence = mean.square().add(sigma.square()).sub(1).div(2).sub(logSigma);
  return {
    modules: variational ? { shared, toMean, toLogSigma } : { shared, toMean },
    loss: (key) => {
      if (!variational) return adjacencyCrossEntropy(graph, mean);
      // The negative of the variational lower bound. Both terms are means over the N² pairs.
      const z = mean.add(sigma.mul(key.normal([graph.node, latent])));
      return adjacencyCrossEntropy(graph, z).add(divergence.sum().div(count(graph.node).square()));
    },
    optimizer: adam(rate),
    embedding: mean,
  };
}

/** Encodes each node as a Gaussian whose inner products give back the edges. */
export const vgae = method(defaults, build, { tasks: ["link", "node", "cluster"] });
