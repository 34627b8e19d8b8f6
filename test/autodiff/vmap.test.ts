import { after, arange, axis, batchNorm, createGraph, customGradient, evaluate } from "arcgrad";
import { gatLayer, grad, gradients, hostCall, index, jvp, linear, minimize } from "arcgrad";
import { openSession, parametersOf, randomKey, sgd, sparse, stack } from "arcgrad";
import { tensor, training, vmap } from "arcgrad";
import { checkBackends, checkGradients, tensors } from "arcgrad/testing";
import { describe, expect, test } from "vitest";
import { batchRules } from "../../src/autodiff/batch.js";
import { primitiveCases, scalarCases } from "./cases.js";
import { numbers, operationsIn, vector } from "./support.js";

const [item, row, edge] = [axis("item", 2), axis("row", 3), axis("edge", 4)];
const pick = (all, k) => all.gather(index(k, [], all.axes[0]));
const list = (tree) => [tree].flat(Infinity);

/** The first input varies alone, and then the last, and then all of them. */
const choicesOf = (inputs) =>
  inputs.length === 1 ? [[0]] : [[0], [inputs.length - 1], [...inputs.keys()]];

/** Compares vmap with a loop, for the inputs at the `mapped` positions. The others are shared. */
async function expectLoop(f, batches, mapped) {
  const withShared = (items) => batches.map((all, k) => items[mapped.indexOf(k)] ?? pick(all, 0));
  const own = mapped.map((k) => batches[k]);
  const atOnce = list(vmap((...items) => f(...withShared(items)), item)(...own));
  const runs = [0, 1].map((k) => list(f(...withShared(own.map((all) => pick(all, k))))));
  const looped = atOnce.map((_, k) => stack([runs[0][k], runs[1][k]], item));
  expect(atOnce.map(String)).toEqual(looped.map(String));
  const [actual, expected] = await numbers([atOnce, looped]);
  expect(list(actual)).toEqual(list(expected).map((value) => expect.closeTo(value, 10)));
}

const sumOfSquares = (f) => (args) =>
  list(f(...args))
    .map((y) => y.square().sum())
    .reduce((a, b) => a.add(b));

describe("vmap equals a loop, for values and gradients, and has the right derivative", () => {
  test.each(Object.entries({ ...scalarCases, ...primitiveCases }))(
    "%s",
    async (_, { f, inputs }) => {
      const batches = inputs.map((x) => stack([x, x.mul(x).mul(0.7).add(0.05)], item));
      const withGradient = (...args) => [f(...args), grad(sumOfSquares(f))(args)];
      for (const mapped of choicesOf(inputs)) await expectLoop(withGradient, batches, mapped);
      await checkGradients(vmap(f, item), { inputs: batches, runs: 1 });
    },
  );

  test("the cases cover every rule", () => {
    const kinds = Object.keys(primitiveCases).map((name) => name.split(" ")[0]);
    expect(new Set(kinds)).toEqual(new Set(Object.keys(batchRules)));
  });
});

describe("batched indices", () => {
  const ends = index([2, 0, 2, 2, 1, 1, 0, 1], [item, edge], row);
  const perEdge = tensor([1, -2, 3, 4, -5, 6, -7, 8], [item, edge]);
  const perRow = tensor([1, 2, 3, 4, 5, 6], [item, row]);
  const functions = [
    ["gather", (x, i) => x.gather(i), perRow],
    ...["sumBy", "meanBy", "maxBy", "minBy"].map((name) => [name, (x, i) => x[name](i), perEdge]),
    ["sparse", (x, i) => sparse(x, i, arange(edge)), perEdge],
  ];

  test.each(functions)("%s", async (_, f, x) => {
    const withGradient = (v, i) => [f(v, i), grad((u) => f(u, i).square().sum())(v)];
    for (const mapped of [[0], [1], [0, 1]]) await expectLoop(withGradient, [x, ends], mapped);
  });

  test("compile, with data axes of any length", async () => {
    const [graph, node, link] = ["graph", "node", "link"].map((name) => axis(name));
    const indices = { axes: [graph, link], into: node };
    const inputs = tensors([[graph, node, row], indices, indices], { maxLength: 5 });
    const pass = vmap((h, source, target) => h.gather(source).tanh().maxBy(target), graph);
    await checkBackends(pass, { inputs, backends: ["native", "wasm"], runs: 6 });
  });
});

describe("uses", () => {
  const xs = tensor([1, 2, 3, 4, 5, 7], [item, row]);

  test("per-sample gradients of a layer", async () => {
    const model = linear(row, axis("out", 2));
    const gradientAt = (x) => gradients(model(x).tanh().sum(), parametersOf(model));
    await expectLoop((x) => Object.values(gradientAt(x)), [xs], [0]);
  });

  test("an ensemble of a graph layer", async () => {
    const graph = createGraph({ features: [[1], [2], [-1]], source: [0, 1, 2], target: [1, 2, 1] });
    const members = [0, 1].map(() => gatLayer(graph.feature, axis("out", 2), { heads: 2 }));
    const [first, second] = members.map((member) => Object.values(parametersOf(member)));
    const withWeights = (weights) =>
      after(
        first.map((parameter, k) => parameter.becomes(weights[k])),
        members[0](graph, graph.x),
      );
    const all = vmap(withWeights, item)(first.map((own, k) => stack([own, second[k]], item)));
    const [together, ...apart] = await numbers([all, ...members.map((m) => m(graph, graph.x))]);
    expect(list(together)).toEqual(list(apart).map((value) => expect.closeTo(value, 10)));
    expect(apart[0]).not.toEqual(apart[1]);
  });

  test("a key for each item", async () => {
    const key = randomKey(3);
    await expectLoop((k) => key.fold(k).permutation(edge), [arange(item)], [0]);
  });

  test("a Jacobian from jvp, nested over one axis twice", async () => {
    const x = vector(1, 2, 3);
    const pairs = vmap((a) => vmap((b) => a.sub(b), row)(x), row)(x);
    expect((await numbers(pairs))[0]).toEqual([0, -1, -2]);
    const basis = tensor([1, 0, 0, 0, 1, 0], [item, row]);
    const columns = vmap((v) => jvp((u) => u.square(), x, v)[1], item)(basis);
    expect(list(await numbers(columns))).toEqual([2, 0, 0, 0, 4, 0]);
  });

  test("a custom rule that captures the item", async () => {
    const w = tensor(1, []);
    const scaleGradient = (by) =>
      customGradient(
        (u) => u,
        (g) => [g.mul(by)],
      )(w);
    const total = vmap(scaleGradient, item)(tensor([2, 5], [item])).sum();
    expect(await numbers([total, gradients(total, w)])).toEqual([2, 7]);
  });

  test("a host function runs once for each item, whatever its outputs", async () => {
    const seen = [];
    const ends = (x) =>
      hostCall("ends", [x], [[], []], ([{ data }]) => (seen.push(data[0]), [[data[0]], [data[2]]]));
    expect(list(await numbers(vmap(ends, item)(xs)))).toEqual([1, 4, 3, 7]);
    expect(seen).toEqual([1, 4]);
  });

  test("running statistics follow the mean over the items", async () => {
    const feature = axis("feature", 1);
    const norm = batchNorm(feature, { decay: 0 });
    const normalized = vmap((x) => norm(x, training(randomKey(0))), item);
    const loss = normalized(xs.reshape([item, row, feature])).sum();
    const session = await openSession({ backend: "reference" });
    await (
      await session.compile({ outputs: [], ...minimize(norm, { loss, optimizer: sgd(0) }) })
    ).run();
    expect((await session.read(norm.running.mean)).item()).toBeCloseTo(22 / 6, 10);
  });

  test("what is shared is computed once", () => {
    const shared = vector(1, 2, 3).exp();
    const { node } = vmap((x) => x.mul(shared), item)(xs);
    expect(node.inputs[1].inputs).toEqual([shared.node]);
    expect(operationsIn({ node }).filter((name) => name === "exp")).toHaveLength(1);
  });

  test("mistakes are named", async () => {
    expect(() => vmap((x) => x, row)(xs)).toThrow("each argument must start with row=3");
    expect(() => vmap((x) => x)).toThrow("give the axis");
    let escaped;
    vmap((x) => (escaped = x), item)(xs);
    await expect(evaluate(escaped, { backend: "reference" })).rejects.toThrow(
      "outside its function",
    );
  });
});
