/** ProNE. Zhang et al., "ProNE: Fast and Scalable Network Representation Learning", 2019. */
import { axis, meanWeights, method, normalInit, normalize, positive } from "arcgrad";
import { propagate, randomKey, state, where, whole, withSelfLoops } from "arcgrad";
import type { Axis, Context, Graph, Key, Model, OptionsOf, Tensor } from "arcgrad";
import { components, fittingStep, leadingBasis } from "arcgrad/parts";

const defaults = {
  steps: 1,
  width: whole(128),
  order: whole(10, 2),
  mu: 0.2,
  theta: positive(0.5),
};

type Options = OptionsOf<typeof defaults>;
type Rows = Tensor<["node", "hidden"]>;

/** Equation 6: the truncated SVD of log(pᵢⱼ / noiseⱼ), which is 0 off the edges. */
function factorize(graph: Graph, hidden: Axis<"hidden">, width: number, key: Key) {
  const { source, target, weight: step } = meanWeights(graph);
  const noise = step.sumBy(source).maximum(1e-30).pow(0.75);
  const weight = where(step.greater(0), step.div(noise.div(noise.sum()).gather(source)), 1).log();
  const [matrix, transposed] = [
    { ...graph, weight },
    { ...graph, weight, source: target, target: source },
  ];
  const [drawing, reducing] = key.split();
  const basis = leadingBasis(graph.node, width, drawing, (v) =>
    propagate(transposed, propagate(matrix, v)),
  );
  return components(propagate(matrix, basis), hidden, reducing);
}

/** The modified Bessel function of the first kind, by its power series. */
function bessel(order: number, x: number): number {
  let term = 1;
  for (let k = 1; k <= order; k++) term *= x / 2 / k;
  let sum = 0;
  for (let k = 1; sum + term > sum; k++) {
    sum += term;
    term *= (x / 2) ** 2 / (k * (k + order));
  }
  return sum;
}

/** Equations 11 to 14: a band-pass filter of the Laplacian, as a Chebyshev series. */
function filter(graph: Graph, x: Rows, { order, mu, theta }: Options): Rows {
  const looped = withSelfLoops(graph);
  const walk = meanWeights(looped);
  const centred = (h: Rows): Rows => h.mul(1 - mu).sub(propagate(walk, h));
  const kernel = (h: Rows): Rows => centred(centred(h)).div(2).sub(h);
  let [before, term, passed] = [x, kernel(x), x.mul(bessel(0, theta))];
  for (let k = 1; k < order; k++) {
    passed = passed.add(term.mul(2 * (-1) ** k * bessel(k, theta)));
    [before, term] = [term, kernel(term).mul(2).sub(before)];
  }
  return propagate(looped, x.sub(passed));
}

function build(graph: Graph, options: Options, { seed }: Context): Model {
  const hidden = axis("hidden", options.width);
  const [factorizing, reducing] = randomKey(seed).split();
  const factors = factorize(graph, hidden, options.width, factorizing);
  const vectors = state([graph.node, hidden], normalInit(1));
  const result = components(filter(graph, normalize(vectors), options), hidden, reducing);
  const updates = [...factors.updates, vectors.becomes(factors.value), ...result.updates];
  return {
    modules: { factors: factors.modules, vectors, result: result.modules },
    nodeTables: { vectors },
    step: () => fittingStep(updates, result.lost),
    embedding: result.value,
  };
}

/** Factorises a sparse matrix of the edges, and sharpens the result by a spectral filter. */
export const prone = method(defaults, build, { ownStructure: true });
