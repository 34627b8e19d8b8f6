import { axis, createGraph, loadDataset, propagate, symmetricWeights, tensor } from "arcgrad";
import { degree, grad, train, withSelfLoops } from "arcgrad";
import { prop } from "arcgrad/models";
import { expect, test } from "vitest";
import { builtInDataset } from "../../src/data/generators/graphs.js";
import { dataPath, dataTest } from "../support/shared-data.js";
import { expectClose, valuesOf } from "../support/values.js";

const ends = [0, 1, 2, 3, 4];
const path = {
  features: { rows: 6, columns: 1, values: Float32Array.of(1, 0, 0, 0, 0, 0) },
  source: Int32Array.from([...ends, ...ends.map((node) => node + 1)]),
  target: Int32Array.from([...ends.map((node) => node + 1), ...ends]),
};
const onPath = { ...builtInDataset(), graph: path, labels: undefined, splits: [] };
const smoothed = async (hops) =>
  (await train(prop, onPath, { backend: "reference", evaluate: false, options: { hops } }))
    .embedding;

test("an impulse on a path spreads exactly as many hops as asked", async () => {
  for (const hops of [0, 1, 3]) {
    const reached = [...(await smoothed(hops)).data].map((value) => value > 0);
    expect(reached).toEqual([0, 1, 2, 3, 4, 5].map((node) => node <= hops));
  }
});

test("the operator leaves the roots of the degrees fixed", async () => {
  const looped = withSelfLoops(createGraph(path));
  const roots = degree(looped).sqrt();
  const [before, after] = await valuesOf([roots, propagate(symmetricWeights(looped), roots)]);
  expectClose(after, before);
});

test("it is one gradient step of size ½ on tr(Hᵀ (I - Âᴷ) H), theorem 4.1", async () => {
  const graph = createGraph(path);
  const operator = symmetricWeights(withSelfLoops(graph));
  const energy = (h) => h.mul(h.sub(propagate(operator, propagate(operator, h)))).sum();
  const x = tensor(path.features.values, [graph.node, axis("feature", 1)]);
  expectClose(await smoothed(2), await valuesOf(x.sub(grad(energy)(x).mul(0.5))));
});

dataTest("on Cora, smoothing gains over 10 points on the raw features", async () => {
  const cora = await loadDataset(dataPath("cora"));
  const settings = { backend: "native", split: "balanced:60/20/20" };
  const score = async (hops) =>
    (await train(prop, cora, { ...settings, options: { hops } })).metric.test;
  const smooth = await score(2);
  expect(smooth).toBeGreaterThan(83);
  expect(smooth).toBeLessThan(88);
  expect(smooth - (await score(0))).toBeGreaterThan(10);
});

dataTest("on a set of graphs it gives the mean row of each", async () => {
  const mutag = await loadDataset(dataPath("MUTAG"));
  const { embedding } = await train(prop, mutag, {
    backend: "reference",
    evaluate: false,
    options: { hops: 0 },
  });
  expect(embedding.shape).toEqual([188, 7]);
  // The features are one-hot, so each mean sums to 1.
  expectClose(
    embedding.toArray().map((row) => row.reduce((a, b) => a + b)),
    Array(188).fill(1),
  );
});
