import { axis, cosine, createGraph, edgeSoftmax, elu, evaluate, grad, index } from "arcgrad";
import { leakyRelu, normalize, relu, symmetricWeights, tensor, where, zeros } from "arcgrad";
import { checkFinite, checkGradients, tensors } from "arcgrad/testing";
import { describe, expect, test } from "vitest";
import { numbers, vector } from "./support.js";

const gradientOfSum = (f, x) => grad((v) => f(v).sum())(x);
const rows = tensors([[axis("row"), axis("column", 2)]]);

describe("masking afterwards does not protect a gradient", () => {
  const x = vector(0, 4);
  test.each([
    ["sqrt", (v) => v.sqrt(), 0.25],
    ["log", (v) => v.log(), 0.25],
    ["div", (v) => v.pow(-1), -1 / 16],
  ])("%s", async (name, f, slope) => {
    const late = (v) => where(v.greater(0), f(v), 0);
    const early = (v) => where(v.greater(0), f(where(v.greater(0), v, 1)), 0);
    const { data } = await evaluate(gradientOfSum(late, x), { backend: "reference" });
    expect([...data]).toEqual([NaN, slope]);
    expect(await numbers(gradientOfSum(early, x))).toEqual([0, slope]);
    await expect(checkFinite(late, { inputs: [x] })).rejects.toThrow(
      name === "sqrt" ? "backward pass of sqrt" : /grad\(input0\) is not finite/,
    );
  });

  test("the library's own branches are safe", async () => {
    expect(await numbers(gradientOfSum(elu, vector(1000)))).toEqual([1]);
    const graph = createGraph({ features: [[1], [1]], source: [0], target: [1], weight: [0] });
    const normalized = (weight) => symmetricWeights({ ...graph, weight }).weight;
    expect(await numbers(gradientOfSum(normalized, graph.weight))).toEqual([0]);
  });
});

describe("the gradient of a norm at zero", () => {
  test("is NaN, even with an epsilon after the root, and the check finds a zero row", async () => {
    const naive = (x) => x.div(x.square().sum(1).sqrt().add(1e-8));
    await expect(checkFinite(naive, { inputs: rows })).rejects.toThrow(
      /backward pass of sqrt[^]*\[0, 0\]/,
    );
    const norm = (x) => x.square().sum().sqrt();
    await expect(checkGradients(norm, { inputs: [vector(0, 0)] })).rejects.toThrow(
      /NaN by reverse mode[^]*backward pass of sqrt/,
    );
  });

  test("is zero in normalize and cosine", async () => {
    const [zero, other] = [vector(0, 0), vector(3, 4)];
    expect(await numbers(gradientOfSum(normalize, zero))).toEqual([0, 0]);
    expect(await numbers(grad(([a, b]) => cosine(a, b))([zero, other]))).toEqual([
      [0, 0],
      [0, 0],
    ]);
    await checkFinite(normalize, { inputs: rows });
  });
});

describe("kinks and empty sets are conventions", () => {
  test("at 0, an activation has the slope of its negative side", async () => {
    const slopes = [relu, leakyRelu, elu].map((f) => gradientOfSum(f, vector(0)));
    expect(await numbers(slopes)).toEqual([[0], [0.01], [1]]);
  });

  test.each(["sum", "mean", "max", "min"])(
    "an empty segment's %s is 0 and takes no gradient",
    async (name) => {
      const x = vector(-3);
      const reduce = (v) => v[`${name}By`](index([1], x.axes, axis("node", 3)));
      expect(await numbers([reduce(x), gradientOfSum(reduce, x)])).toEqual([[0, -3, 0], [1]]);
    },
  );

  test.each(["sum", "mean", "max", "min", "logSumExp"])("the %s of nothing is 0", async (name) => {
    const nothing = zeros([axis("none", 0)]);
    const scaled = (x) => nothing.add(x)[name]();
    const x = tensor(2, []);
    expect(await numbers([scaled(x), grad(scaled)(x)])).toEqual([0, 0]);
  });

  test("edge softmax is finite for huge scores and for a node whose edges are all dropped", async () => {
    const edges = { source: [0, 1, 0], target: [1, 1, 0], weight: [1, 1, 0] };
    const graph = createGraph({ features: [[1], [1]], ...edges });
    const weigh = (s) => edgeSoftmax(graph, s).mul(tensor([1, 0, 1], [graph.edge]));
    const scores = tensor([1e4, 1e4, 5], [graph.edge]);
    expect(await numbers(gradientOfSum(weigh, scores))).toEqual([0.25, -0.25, 0]);
  });

  test("differences need f64: a small slope beside a large value is still checked", async () => {
    const f = (x) => x.sin().mul(1e-3).add(100);
    expect(await checkGradients(f, { inputs: [vector(0.5, 1)] })).toMatchObject([{ held: 2 }]);
  });
});
