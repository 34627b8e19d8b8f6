import { cosine, createGraph, gcnLayer, gradients, randomKey, views } from "arcgrad";
import { bgrl } from "arcgrad/models";
import { expect, test } from "vitest";
import { growth, started, testBackEnds } from "../support/method-checks.js";
import { testGradient, tinyDataset, trained } from "../support/method-checks.js";
import { expectClose, flat, largest, meanOf, valuesOf } from "../support/values.js";

const tiny = { widths: [4, 3], predictorWidth: 4 };
const small = { widths: [64, 32], predictorWidth: 64, rate: 5e-3, steps: 150 };
// Batch norm removes the bias before it.
const hasGradient = (path) => !/online\.layers\.\d\.bias/.test(path);

testGradient(bgrl, tiny, hasGradient);
testBackEnds(bgrl, small, hasGradient);

test("the target starts as a draw of its own, and gets no gradient", async () => {
  const { session, loss, modules, read } = await started(bgrl, tiny);
  const [online, target] = Object.values(await read(/^(online|target).*layers.0.project.weight/));
  expect(target).toHaveLength(online.length);
  expect(target).not.toEqual(online);
  const slopes = await session.evaluate(gradients(loss, Object.values(modules.target.average)));
  expect(largest(slopes.map(flat))).toBe(0);
});

test("the target follows at 0.99, 0.995 and 1; the rate is 0 at both ends", async () => {
  const { compileStep, read } = await started(bgrl, { ...tiny, steps: 10, rate: 0.1 });
  const step = await compileStep();
  const weights = async (part) =>
    flat(Object.values(await read(new RegExp(`^${part}\\.(?!step|.*running)`))));
  const decays = { 0: 0.99, 5: 0.995, 10: 1 };
  for (let k = 0; k <= 10; k++) {
    const [online, target] = [await weights("online"), await weights("target")];
    await step.run();
    const learned = await weights("online");
    expect(String(learned) === String(online), `step ${k}`).toBe(k === 0 || k === 10);
    if (!(k in decays)) continue;
    const expected = target.map((old, at) => decays[k] * old + (1 - decays[k]) * learned[at]);
    expectClose(await weights("target"), expected);
  }
});

test("a layer on a view equals the dense formula on the surviving edges", async () => {
  const graph = createGraph(tinyDataset.graph);
  const [view] = views(graph, { edgeDrop: [0.5, 0], featureDrop: [0.4, 0] }, randomKey(0));
  const apply = gcnLayer(graph.feature, graph.feature);
  const [output, projected, kept] = await valuesOf([
    apply(view, view.x),
    apply.project(view.x),
    view.weight,
  ]);
  const { source, target } = tinyDataset.graph;
  const adjacency = output.map((_, i) => output.map((__, j) => Number(i === j)));
  kept.forEach((weight, k) => (adjacency[target[k]][source[k]] += weight));
  const degrees = adjacency.map((row) => row.reduce((a, b) => a + b));
  const entry = (i, f) =>
    adjacency[i].reduce(
      (sum, a, j) => sum + (a * projected[j][f]) / Math.sqrt(degrees[i] * degrees[j]),
      0,
    );
  expect(new Set(kept)).toEqual(new Set([0, 1]));
  expectClose(
    output,
    output.map((row, i) => row.map((_, f) => entry(i, f))),
  );
});

test("the loss ignores the order of the views and the length of each row", async () => {
  const withViews = (edgeDrop) => started(bgrl, { ...tiny, edgeDrop, featureDrop: [0, 0] });
  const [{ currentLoss, graph }, swapped] = [await withViews([0, 1]), await withViews([1, 0])];
  expectClose(await swapped.currentLoss(), await currentLoss());
  const [z, t, scale] = [graph.x, graph.x.sin(), graph.x.sum(1).exp()];
  expectClose(...(await valuesOf([cosine(z.mul(scale), t.div(scale)), cosine(z, t)])));
});

test("twice the nodes take about twice the memory and the work", async () => {
  for (const factor of Object.values(await growth(bgrl, small))) {
    expect(factor).toBeGreaterThan(1.5);
    expect(factor).toBeLessThan(2.2);
  }
});

test("the embeddings do not collapse, and beat the untrained encoder's by 5 points", async () => {
  const { runs, lead } = await trained(bgrl, small, [0, 1]);
  for (const { embedding } of runs) {
    const rows = embedding.toArray();
    const centre = rows[0].map((_, f) => meanOf(rows.map((row) => row[f])));
    const spread = meanOf(rows.map((row) => Math.hypot(...row.map((x, f) => x - centre[f]))));
    expect(spread / meanOf(rows.map((row) => Math.hypot(...row)))).toBeGreaterThan(0.5);
  }
  expect(lead).toBeGreaterThan(5);
});
