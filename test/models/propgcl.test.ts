import { axis, createGraph, dropEdges, eye, gradients, parametersOf, propagate } from "arcgrad";
import { randomKey, symmetricWeights, tensor, train, withSelfLoops } from "arcgrad";
import { hostEigen, polynomialFilter } from "arcgrad/parts";
import { propgcl } from "arcgrad/models";
import { describe, expect, test } from "vitest";
import { started, testGradient, tinyDataset } from "../support/method-checks.js";
import { expectClose, flat, valuesOf } from "../support/values.js";

const ORDER = 4;
const graph = createGraph(tinyDataset.graph);
const lengths = { node: 20 };
const theta = [0.9, -0.3, 0.5, 1.2, 0.1];
const nodes = theta.map((_, j) => Math.cos(((ORDER - j + 0.5) * Math.PI) / (ORDER + 1)));
const identity = eye(graph.node).toF32();

const filtered = (basis, values, h = graph.x) => {
  const filter = polynomialFilter(ORDER, { basis });
  return valuesOf(filter(graph, h), { assignments: [filter.theta.assign(values)], lengths });
};

/** The response at an eigenvalue of the normalised adjacency, from each basis's definition. */
const responses = {
  monomial: (a) => theta.reduce((sum, t, k) => sum + t * a ** k, 0),
  bernstein: (a) =>
    theta.reduce(
      (sum, t, k) => sum + (t * [1, 4, 6, 4, 1][k] * (1 + a) ** (ORDER - k) * (1 - a) ** k) / 16,
      0,
    ),
  // Lagrange's polynomial through ReLU(θ) at the nodes.
  chebyshev: (a) =>
    theta.reduce((sum, t, j) => {
      const share = nodes.reduce((p, x, k) => (k === j ? p : (p * (-a - x)) / (nodes[j] - x)), 1);
      return sum + Math.max(t, 0) * share;
    }, 0),
};

describe("the filter", () => {
  test.each(Object.keys(responses))("in the %s basis equals U h(Λ) Uᵀ", async (basis) => {
    const operator = symmetricWeights(basis === "monomial" ? withSelfLoops(graph) : graph);
    const { values, vectors } = hostEigen(flat(await valuesOf(propagate(operator, identity))));
    const entry = (i, j) =>
      values.reduce(
        (sum, a, k) => sum + responses[basis](a) * vectors[20 * k + i] * vectors[20 * k + j],
        0,
      );
    const expected = Array.from({ length: 400 }, (_, at) => entry(Math.floor(at / 20), at % 20));
    expectClose(await filtered(basis, theta, identity), expected, 1e-8);
  });

  test.each(["chebyshev", "bernstein"])(
    "of all ones is the identity in the %s basis",
    async (basis) => {
      expectClose(await filtered(basis, [1, 1, 1, 1, 1]), await valuesOf(graph.x));
    },
  );

  test.each(Object.keys(responses))("in the %s basis can start at two hops", async (basis) => {
    const filter = polynomialFilter(ORDER, { basis, start: "twoHops" });
    const operator = symmetricWeights(basis === "monomial" ? withSelfLoops(graph) : graph);
    const twice = propagate(operator, propagate(operator, graph.x));
    const found = await valuesOf(filter(graph, graph.x), { modules: filter });
    expectClose(found, await valuesOf(twice), 1e-6);
  });

  test("with one monomial is PROP", async () => {
    const operator = symmetricWeights(withSelfLoops(graph));
    const twice = propagate(operator, propagate(operator, graph.x));
    expectClose(await filtered("monomial", [0, 0, 1, 0, 0]), await valuesOf(twice));
  });

  test("has order + 1 parameters, and commutes with a projection on a one-way graph", async () => {
    const filter = polynomialFilter(ORDER);
    expect(Object.values(parametersOf(filter)).map(String)).toEqual(["f32[degree=5]"]);
    const view = dropEdges(graph, 0.4, randomKey(1));
    const w = tensor([1, -2, 0.5, 3, 1], [axis("feature", 5)]);
    const orders = [filter(view, graph.x).matmul(w), filter(view, graph.x.matmul(w))];
    const [late, early] = await valuesOf(
      orders.map((h) => [h, gradients(h.square().sum(), filter.theta)]),
    );
    expectClose(early, late);
  });
});

describe.each([
  { objective: "grace" },
  { objective: "dgi", basis: "monomial" },
  { objective: "ggd", basis: "bernstein", randomWidth: 3 },
  { objective: "dgi", norm: "batch" },
])("%o", (variant) => {
  const options = { ...variant, order: 3, headWidth: 4, rate: 0.02 };
  testGradient(propgcl, options, (path) => !path.startsWith("norm.shift"));

  test("training lowers the loss and moves θ", async () => {
    const { compileStep, read } = await started(propgcl, options);
    const [step, before] = [await compileStep(), await read(/^filter\.theta/)];
    const losses = [];
    while (losses.length < 60) losses.push((await step.run()).item());
    const total = (part) => part.reduce((a, b) => a + b);
    expect(total(losses.slice(-20))).toBeLessThan(total(losses.slice(0, 20)));
    expect(await read(/^filter\.theta/)).not.toEqual(before);
  });
});

test("the embedding keeps the width of the features", async () => {
  const settings = {
    backend: "reference",
    evaluate: false,
    options: { steps: 1, order: 2, headWidth: 4 },
  };
  expect((await train(propgcl, tinyDataset, settings)).embedding.shape).toEqual([20, 5]);
});
