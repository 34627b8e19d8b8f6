/** Functions of L = I - D^-½ A D^-½ as Chebyshev polynomials, with no eigendecomposition. */
import { requireWithin } from "../../dsl/checks.js";
import { addAll, arange } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Names } from "../../dsl/types.js";
import { type Graph, propagate, symmetricWeights } from "../../graph/graph.js";
import { axis, range } from "../../ir/axis.js";
import { layer } from "../layer.js";

/** Tₖ(L - I) h, for k from 0 to `order`. */
export function chebyshevTerms<R extends Names>(
  graph: Graph,
  h: Tensor<["node", ...R]>,
  order: number,
): Tensor<["node", ...R]>[] {
  const [operator, terms] = [symmetricWeights(graph), [h]];
  for (let k = 1; k <= order; k++) {
    // Tₖ = 2 M Tₖ₋₁ - Tₖ₋₂, where M = L - I is minus the operator.
    const spread = propagate<R>(operator, terms[k - 1]);
    terms.push(k === 1 ? spread.neg() : spread.mul(-2).sub(terms[k - 2]));
  }
  return terms;
}

/** Each graph's filters, at some eigenvalues of L. These lie in [0, 2]. */
export type Responses = (eigenvalues: Tensor<["point"]>) => Tensor<["graph", "point", "band"]>;

/** Points of the quadrature for each coefficient: enough to resolve a steep filter. */
const POINTS = 8;

/**
 * Applies each of some filters of an undirected graph to rows, by `order` propagations in all
 * (Hammond et al. 2011). Gradients reach whatever shapes the filters.
 */
export function spectralFilters(graph: Graph, responses: Responses, order: number) {
  requireWithin("spectralFilters", { order }, { from: 0, whole: true });
  const points = POINTS * (order + 1);
  const places = arange(axis("point", points)).toF32();
  const angle = places.add(0.5).mul(Math.PI / points);
  const sampled = responses(angle.cos().add(1));
  const coefficients = range(order + 1).map((k) => {
    const mean = sampled.mul(angle.mul(k).cos()).mean(1);
    return mean.mul(k === 0 ? 1 : 2).gather(graph.graphOfNode);
  });
  const band = sampled.axes[2];
  return layer({ band }, <F extends string>(h: Tensor<["node", F]>) =>
    addAll(
      chebyshevTerms<[F]>(graph, h, order)
        .map((term) => term.broadcast<["node", "band", F]>([graph.node, band, h.axes[1]]))
        .map((term, k): Tensor<["node", "band", F]> => term.mul(coefficients[k])),
    ),
  );
}
