/** "PROPGCL: Unleashing the Power of Propagation in Node-Level Graph Contrastive Learning". */
import { adam, axis, batchNorm, binaryCrossEntropy, choice, elu, grad, inTraining } from "arcgrad";
import { linear, method, normalInit, parameter, positive, rowScaling, scaleRows } from "arcgrad";
import { shuffleFeatures, state, symmetricInfoNce, views, whole, zeros } from "arcgrad";
import type { Graph, Key, Names, Tensor } from "arcgrad";
import { polynomialFilter } from "arcgrad/parts";

const defaults = {
  steps: 200,
  rate: 1e-3,
  patience: 50,
  objective: choice("grace", "dgi", "ggd"),
  basis: choice("chebyshev", "bernstein", "monomial"),
  order: whole(10, 0),
  start: choice("lowPass", "ones", "twoHops"),
  norm: choice("none", "batch"),
  randomWidth: whole(0, 0),
  headWidth: whole(128),
  temperature: positive(0.5),
  edgeDrop: [0, 0],
  featureDrop: [0.5, 0.5],
  rowScaling,
};

/** Appendix Q: a frozen Gaussian projection narrows the features first. */
function narrowed(graph: Graph, width: number) {
  if (width === 0) return { graph };
  const feature = axis("feature", width);
  const projection = state([graph.feature, feature], normalInit(1 / Math.sqrt(width)));
  return { graph: { ...graph, feature, x: graph.x.matmul(projection) }, projection };
}

type Projection<R extends Names> = (h: Tensor<["node", "feature"]>) => Tensor<["node", ...R]>;

/** Learns only the coefficients of a polynomial filter, by a contrastive loss. */
export const propgcl = method(defaults, (input, options) => {
  const { objective, temperature } = options;
  const { graph, projection } = narrowed(scaleRows(input, options), options.randomWidth);
  const filter = polynomialFilter(options.order, options); // Equation 5.
  const norm = options.norm === "batch" ? batchNorm(graph.feature) : undefined;
  const encode = (view: Graph) => norm?.(filter(view, view.x), view.mode) ?? filter(view, view.x);
  /** H W. The filter is linear, so unless a norm follows it, it can act on the narrower X W. */
  const encodeTimes = <R extends Names>(view: Graph, times: Projection<R>) =>
    norm ? times(encode(view)) : filter<R>(view, times(view.x));

  function contrastive() {
    const hidden = axis("hidden", options.headWidth);
    const first = linear(graph.feature, hidden, { bias: false });
    const second = linear(hidden, hidden);
    const bias = parameter([hidden], 0);
    const project = (view: Graph) => second(elu(encodeTimes<["hidden"]>(view, first).add(bias)));
    function loss(key: Key) {
      const [u, v] = views(graph, options, key, project);
      return symmetricInfoNce(u, v, temperature);
    }
    return { head: { first, bias, second }, loss };
  }

  /** DGI scores a node against the graph's summary, and GGD by the sum of its projection. */
  function discriminative() {
    const width = objective === "dgi" ? graph.feature : axis("feature", options.headWidth);
    const { weight } = linear(graph.feature, width, { bias: false, init: "glorot" });
    const bias = parameter([], 0);
    // The mean row of H weighs each row of X by that node's share in the filter's mean.
    const shares = grad((h: Tensor<["node"]>) => filter(graph, h).mean())(zeros([graph.node]));
    function loss(key: Key) {
      const clean = inTraining(graph, key);
      const summary = (norm ? encode(clean).mean(0) : shares.matmul(graph.x)).sigmoid();
      const direction = objective === "dgi" ? weight.matmul(summary) : weight.sum(1);
      const score = (view: Graph) => encodeTimes<[]>(view, (h) => h.matmul(direction)).add(bias);
      const [real, fake] = [clean, shuffleFeatures(clean, key)].map(score);
      return binaryCrossEntropy(real, 1).add(binaryCrossEntropy(fake, 0)).mean().div(2);
    }
    return { head: { weight, bias }, loss };
  }

  const { head, loss } = objective === "grace" ? contrastive() : discriminative();
  return {
    modules: { filter, norm, projection, head },
    loss,
    optimizer: adam(options.rate),
    stopping: { patience: options.patience },
    embedding: encode(graph),
  };
});
