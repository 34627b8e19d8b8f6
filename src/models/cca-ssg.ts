/**
 * CCA-SSG. Zhang et al., "From Canonical Correlation Analysis to Self-supervised Graph Neural
 * Networks", 2021.
 */
import { adam, choice, count, encoder, eye, type Graph, method, rowScaling } from "arcgrad";
import { scaleRows, standardize, type Tensor, views, within } from "arcgrad";

const defaults = {
  steps: 50,
  rate: 1e-3,
  widths: [512, 512],
  encoder: choice("gcn", "dense"),
  outDegree: true,
  edgeDrop: [0.4, 0.4],
  featureDrop: [0.1, 0.1],
  invariance: within(1, { from: 0 }),
  lambda: within(1e-3, { from: 0 }),
  rowScaling,
};

type Rows = Tensor<["node", "embedding"]>;

/** ‖Zᵀ Z - I‖². */
const correlation = (z: Rows) => z.T.matmul(z).sub(eye(z.axes[1]).toF32()).square().sum();

/** Makes two views agree while it decorrelates the columns of each. */
export const ccaSsg = method(defaults, (input, options) => {
  const graph = scaleRows(input, options);
  const { invariance, lambda, outDegree } = options;
  // Centring would remove a last bias, and leave it to drift on rounding errors.
  const style = {
    activateLast: false,
    layer: { outDegree },
    lastLayer: { outDegree, bias: false },
  };
  const encode = encoder(options.encoder, graph.feature, options.widths, style);
  // Columns of deviation 1 / √N, so that Zᵀ Z holds their correlations.
  const columnsOf = (view: Graph) => standardize(encode(view)).div(count(graph.node).sqrt());
  return {
    modules: { encode },
    loss: (key) => {
      const [a, b] = views(graph, options, key, columnsOf);
      const agreement = a.mul(b).sum();
      return correlation(a).add(correlation(b)).mul(lambda).sub(agreement.mul(invariance));
    },
    optimizer: adam(options.rate),
    embedding: encode(graph),
  };
});
