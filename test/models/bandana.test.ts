import { axis, createGraph, degree, edgeSoftmax, gcnLayer, index, parametersOf } from "arcgrad";
import { randomKey, train } from "arcgrad";
import { hasEdge } from "arcgrad/parts";
import { bandana } from "arcgrad/models";
import { expect, test } from "vitest";
import { prepare } from "../../src/train/train.js";
import { started, testGradient, tinyDataset } from "../support/method-checks.js";
import { expectClose, flat, largest, valuesOf } from "../support/values.js";

const options = { depth: 2, width: 4, decoderWidth: 3, dropout: 0.3 };
const graph = createGraph(tinyDataset.graph);
const { source, target } = tinyDataset.graph;
const joined = new Set(target).size;
const bandwidths = (temperature) =>
  edgeSoftmax(graph, randomKey(0).normal([graph.edge]).div(temperature));

test("bandwidths share out one unit at each node, from one-hot to even", async () => {
  const [degrees, sums, sharp, even] = await valuesOf([
    degree(graph),
    bandwidths(0.9).sumBy(graph.target),
    bandwidths(1e-6),
    bandwidths(1e9),
  ]);
  expectClose(sums, degrees.map(Math.sign));
  expect(sharp.filter((share) => share === 1)).toHaveLength(joined);
  expectClose(
    even,
    Array.from(target, (node) => 1 / degrees[node]),
    1e-6,
  );
});

test("a layer keeps half of each node and takes half from its neighbours", async () => {
  const convolve = gcnLayer(graph.feature, axis("out", 2), { bias: false });
  const [weight] = Object.values(parametersOf(convolve));
  const [out, y, b] = await valuesOf([
    convolve({ ...graph, weight: bandwidths(1) }, graph.x),
    graph.x.matmul(weight),
    bandwidths(1),
  ]);
  const expected = y.map((row, node) =>
    row.map((value) => (target.includes(node) ? value / 2 : value)),
  );
  b.forEach((share, e) =>
    y[source[e]].forEach((value, c) => (expected[target[e]][c] += (share * value) / 2)),
  );
  expectClose(out, expected);
});

test.each([1, 3])(
  "a blank decoder gives ln 2 (1 + mean bandwidth) with %i layers",
  async (depth) => {
    const { modules, currentLoss } = await started(bandana, { ...options, depth });
    const blank = Object.values(parametersOf(modules.decoder.layers[1])).map((each) =>
      each.assign(Array(each.axes.length === 2 ? 3 : 1).fill(0)),
    );
    expectClose(await currentLoss(blank), Math.LN2 * (1 + joined / source.length));
  },
);

test.each(["bernoulli", "uniform", "gaussian"])(
  "the %s mask keeps as much on average",
  async (mask) => {
    const { modules, currentLoss } = await started(bandana, { ...options, depth: 12, mask });
    const [weight, bias] = Object.values(parametersOf(modules.decoder.layers[1]));
    const kept = (await currentLoss([weight.assign([0, 0, 0]), bias.assign([0])])) / Math.LN2 - 1;
    expect(Math.abs(kept - 20 / source.length)).toBeLessThan(0.05);
  },
);

test("each layer-wise variant has a loss of its own", async () => {
  const losses = [];
  for (const layerwise of ["prediction", "masking", "none"]) {
    losses.push(await (await started(bandana, { ...options, layerwise })).currentLoss());
  }
  expect(new Set(losses).size).toBe(3);
});

// A bias before batch norm has no gradient.
testGradient(bandana, options, (path) => !/^blocks.*bias$/.test(path));

test("link scores ignore the decoder, and no held-out edge is in the graph", async () => {
  const settings = { backend: "reference", task: "link", split: "60/20/20", options };
  const { task, instance, open } = prepare(bandana, tinyDataset, settings);
  const session = await open();
  const { positive } = task.context.validationPairs;
  const [u, v] = [positive.source, positive.target].map((ends) =>
    index(ends, ["pair"], graph.node),
  );
  const scores = instance.model.scoreLinks(u, v);
  const [before, ...seen] = await session.evaluate([
    scores,
    hasEdge(task.graph, u, v),
    hasEdge(task.graph, v, u),
  ]);
  expect(seen.map(largest)).toEqual([0, 0]);
  const [weight] = Object.values(parametersOf(instance.model.modules.decoder));
  expect(flat(await session.evaluate(scores, [weight.assign(Array(12).fill(7))]))).toEqual(
    flat(before),
  );
  await session.close();
});

test("the embedding joins all layers", async () => {
  const settings = { backend: "reference", evaluate: false, options: { ...options, steps: 1 } };
  expect((await train(bandana, tinyDataset, settings)).embedding.shape).toEqual([20, 8]);
});
