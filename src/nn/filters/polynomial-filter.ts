/** Graph filters that are polynomials of the graph, with one learned scalar for each degree. */
import { described, requireWithin } from "../../dsl/checks.js";
import { addAll, arange, where } from "../../dsl/functions.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Names } from "../../dsl/types.js";
import { parameter, tensor, type Variable } from "../../dsl/variable.js";
import { type Graph, propagate, symmetricWeights, withSelfLoops } from "../../graph/graph.js";
import { axis, range } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { relu } from "../activations.js";
import { layer } from "../layer.js";
import { chebyshevTerms } from "./chebyshev.js";

export interface PolynomialFilter {
  /** Linear in `h`, so it commutes with any matrix that multiplies `h` from the right. */
  <R extends Names>(graph: Graph, h: Tensor<["node", ...R]>): Tensor<["node", ...R]>;
  readonly theta: Variable<["degree"]>;
}

export interface FilterOptions {
  /**
   * With L = I - D^-½ A D^-½ and K the order. "monomial": Σ θₖ Âᵏ, with Â as in a GCN. "bernstein":
   * Σ θₖ C(K, k) (I - L/2)^(K-k) (L/2)ᵏ. "chebyshev", the default: ReLU(θₖ) is the response at the
   * k-th Chebyshev node, from the lowest frequency up.
   */
  readonly basis?: "chebyshev" | "bernstein" | "monomial";
  /**
   * "lowPass", the default, starts as a smoothing filter, and "ones" with every θ at 1. "twoHops"
   * starts as the square of the basis's operator, which needs an order of 2 or more.
   */
  readonly start?: "lowPass" | "ones" | "twoHops";
}

/** The restart probability of the PageRank weights that a low-pass monomial filter starts from. */
const RESTART = 0.1;

/** The eigenvalues of L - I at which a filter of this order is interpolated, in ascending order. */
const chebyshevNodes = (order: number): number[] =>
  range(order + 1).map((j) => Math.cos(((order - j + 0.5) * Math.PI) / (order + 1)));

/** Row j takes the response at node j to its share of each Chebyshev coefficient. */
const interpolation = (order: number): number[][] =>
  chebyshevNodes(order).map((x) =>
    range(order + 1).map((k) => ((k === 0 ? 1 : 2) * Math.cos(k * Math.acos(x))) / (order + 1)),
  );

/** Row k holds the k-th Bernstein polynomial at each node. */
function bernsteinResponses(order: number): number[][] {
  const binomial = (k: number): number => (k === 0 ? 1 : (binomial(k - 1) * (order - k + 1)) / k);
  return range(order + 1).map((k) =>
    chebyshevNodes(order).map(
      (x) => binomial(k) * ((1 - x) / 2) ** (order - k) * ((1 + x) / 2) ** k,
    ),
  );
}

/** θₖ of each start in each basis. */
const starts = {
  chebyshev: (k: number, order: number) => {
    const x = chebyshevNodes(order)[k];
    return { ones: 1, lowPass: ((1 - x) / 2) ** 2, twoHops: x ** 2 };
  },
  bernstein: (k: number, order: number) => ({
    ones: 1,
    lowPass: (1 - k / Math.max(order, 1)) ** 2,
    twoHops: 1 - (4 * k * (order - k)) / (order * (order - 1)),
  }),
  monomial: (k: number, order: number) => ({
    ones: 1,
    lowPass: (k < order ? RESTART : 1) * (1 - RESTART) ** k,
    twoHops: Number(k === 2),
  }),
};

function requireKey(what: string, name: string, table: object): void {
  if (Object.hasOwn(table, name)) return;
  fail(
    "polynomialFilter",
    `the ${what} ${described(name)} is none of: ${Object.keys(table).join(", ")}`,
  );
}

/** Âᵏ h, for k from 0 to `order`. */
function powerTerms<R extends Names>(graph: Graph, h: Tensor<["node", ...R]>, order: number) {
  const [operator, terms] = [symmetricWeights(withSelfLoops(graph)), [h]];
  for (let k = 0; k < order; k++) terms.push(propagate<R>(operator, terms[k]));
  return terms;
}

/** Every basis takes `order` propagations: a Bernstein filter is evaluated in the Chebyshev one. */
export function polynomialFilter(order: number, options: FilterOptions = {}): PolynomialFilter {
  warnUnknown("polynomialFilter", options, ["basis", "start"]);
  const { basis = "chebyshev", start = "lowPass" } = options;
  requireWithin("polynomialFilter", { order }, { from: start === "twoHops" ? 2 : 0, whole: true });
  requireKey("basis", basis, starts);
  requireKey("start", start, starts[basis](0, order));
  const degree = axis("degree", order + 1);
  const theta = parameter([degree], () =>
    Float64Array.from(range(order + 1), (k) => starts[basis](k, order)[start]),
  );
  const square = (rows: number[][]) => tensor(rows, [degree, degree], { label: "basis" });
  const responses =
    basis === "bernstein" ? theta.matmul(square(bernsteinResponses(order))) : relu(theta);
  const coefficients =
    basis === "monomial" ? theta : responses.matmul(square(interpolation(order)));
  const coefficient = (k: number) => where(arange(degree).equal(k), coefficients, 0).sum();

  return layer({ theta }, <R extends Names>(graph: Graph, h: Tensor<["node", ...R]>) => {
    const terms = (basis === "monomial" ? powerTerms : chebyshevTerms)<R>(graph, h, order);
    return addAll(terms.map((term, k) => term.mul(coefficient(k))));
  });
}
