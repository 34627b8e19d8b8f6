import { adam, axis, createGraph, gradients, minimize, parametersOf, pool } from "arcgrad";
import { randomKey, state, train, where } from "arcgrad";
import { graphSvd, HostRandom, laplacianEigen } from "arcgrad/parts";
import { ciGcl } from "arcgrad/models";
import { expect, test } from "vitest";
import { featureAugmenter, topologyAugmenter } from "../../src/models/ci-gcl.js";
import { resolveOptions } from "../../src/train/options.js";
import { batchOf, clique, mixedSet, onMixedSet, ring } from "../support/graph-sets.js";
import { started } from "../support/method-checks.js";
import { expectClose, flat, largest, meanOf, sessionFor, valuesOf } from "../support/values.js";

const tiny = { widths: [4], maskWidth: 8, modes: 2 };
const optionsWith = (own) => resolveOptions(ciGcl.defaults, { ...tiny, ...own });
const two = axis("mode", 2);
const second = (graph) => laplacianEigen(graph, two).values.slice(-1, axis("one", 1), 1).sum();
const barbell = batchOf([[...clique(5), ...clique(5, 5), [4, 5]]]);

/** 1 on both directions of an edge of the barbell. */
const only = (a, b) => {
  const { source, target } = barbell;
  return source.minimum(target).equal(a).and(source.maximum(target).equal(b)).toF32();
};
const shifted = (a, b, by) => ({ ...barbell, weight: barbell.weight.add(only(a, b).mul(by)) });

test("an eigenvalue's slope in a weight follows the formula and f64 differences", async () => {
  const slopes = gradients(second(barbell), barbell.weight);
  const [value, vectors] = await valuesOf([second(barbell), laplacianEigen(barbell, two).vectors]);
  for (const [a, b] of [
    [4, 5],
    [0, 4],
  ]) {
    const [f, g] = [a, b].map((node) => vectors[node][1] / Math.sqrt(node === 0 ? 4 : 5));
    const slope = await valuesOf(slopes.mul(only(a, b)).sum());
    const [up, down] = await valuesOf([1e-5, -1e-5].map((by) => second(shifted(a, b, by))));
    expectClose(slope, (f - g) ** 2 - value * (f * f + g * g));
    expectClose(slope, (up - down) / 2e-5, 1e-6);
  }
});

test("scaling all weights moves nothing, and a bridge moves more than an inner edge", async () => {
  const scaled = { ...barbell, weight: barbell.weight.mul(0.3) };
  const moves = [scaled, shifted(4, 5, -1), shifted(0, 1, -1)].map((graph) =>
    second(graph).sub(second(barbell)).square(),
  );
  const [none, bridge, inner] = await valuesOf(moves);
  expect(none).toBeLessThan(1e-24);
  expectClose(bridge, 5.27e-3, 2e-3);
  expectClose(inner, 1.86e-5, 5e-3);
});

test("the bipartite Laplacian has the values 1 - s of the scaled features (theorem 2)", async () => {
  const graph = batchOf([ring(4)]);
  const x = flat(await valuesOf(graph.x));
  const [rows, columns] = [x.map((_, k) => Math.floor(k / 3)), x.map((_, k) => 4 + (k % 3))];
  const bipartite = createGraph({
    features: { rows: 7, columns: 1, values: new Float32Array(7) },
    source: [...rows, ...columns],
    target: [...columns, ...rows],
    weight: [...x, ...x],
  });
  const scaled = graph.x.mul(graph.x.sum(0).rsqrt()).mul(graph.x.sum(1).rsqrt());
  const { values, left, right } = graphSvd({ ...graph, x: scaled }, 3);
  const low = await valuesOf(laplacianEigen(bipartite, axis("mode", 3)).values);
  expectClose(await valuesOf(values.neg().add(1)), low);
  const rebuilt = left.matmul(right.mul(values).sum(0));
  expectClose(await valuesOf(rebuilt), await valuesOf(scaled));
});

const BLOCK = 10;

function planted(seed) {
  const random = new HostRandom(seed);
  const isInner = ([a, b]) => Math.floor(a / BLOCK) === Math.floor(b / BLOCK);
  return clique(4 * BLOCK).filter((ends) => random.uniform() < (isInner(ends) ? 0.6 : 0.02));
}

/** After training the masks alone: their mean across the blocks, over their mean within one. */
async function preference(sign) {
  const graph = batchOf([0, 1, 2].map(planted));
  const budgets = { nodeDrop: 0, edgeDrop: 0.05, edgeAdd: 0.05 };
  const options = optionsWith({ ...budgets, modes: 3, maskWidth: 32 });
  const [augment, count] = [topologyAugmenter(graph, options), state([], 0, "i32")];
  const { reward, dropped, added } = augment(randomKey(0).fold(count));
  const { updates } = minimize(augment, { loss: reward.mul(-sign), optimizer: adam(0.02) });
  const ratio = ({ source, target }, mask) => {
    const isInner = source.quotient(BLOCK).equal(target.quotient(BLOCK));
    const mean = (among) =>
      where(among, mask, 0)
        .sum()
        .div(among.and(mask.greater(0)).toF32().sum());
    return mean(isInner.not()).div(mean(isInner));
  };
  const outputs = [ratio(dropped, graph.weight.sub(dropped.weight)), ratio(added, added.weight)];
  const session = await sessionFor({ modules: augment, backend: "native" });
  const step = await session.compile({
    outputs,
    updates: [...updates, count.becomes(count.add(1))],
  });
  for (let k = 0; k < 150; k++) await step.run();
  return (await step.run()).map((value) => value.item());
}

test("the masks learn to drop edges between communities, and to add them within one", async () => {
  const [[drop, add], [flippedDrop, flippedAdd]] = [await preference(1), await preference(-1)];
  expect(drop).toBeGreaterThan(2);
  expect(add).toBeLessThan(0.5);
  expect(flippedDrop).toBeLessThan(1);
  expect(flippedAdd).toBeGreaterThan(2);
});

test("masks are the same both ways, and spend their budget in each graph", async () => {
  const graph = batchOf([ring(12), ring(20)]);
  const options = optionsWith({ edgeDrop: 0.1, edgeAdd: 0.05, featureDrop: 0.2 });
  const { view, dropped, added } = topologyAugmenter(graph, options)(randomKey(0));
  const masked = featureAugmenter(graph, 32, options)(randomKey(0)).view.x;
  const total = (g) => pool(graph, g.weight.sumBy(g.target));
  const spent = [total(dropped), total(added), pool(graph, masked.div(graph.x).sum(1))];
  expectClose(await valuesOf(spent), [21.6, 36, 1.2, 2, 28.8, 48], 1e-7);
  const [sent, received] = await valuesOf(
    [view.source, view.target].map((end) => view.weight.sumBy(end)),
  );
  expectClose(sent, received);
});

test("a budget that is only an upper bound need not be spent", async () => {
  const graph = batchOf([ring(40)]);
  const left = (spend) => {
    const augment = topologyAugmenter(graph, optionsWith({ edgeDrop: 1, spend }));
    return valuesOf(augment(randomKey(0)).dropped.weight);
  };
  const [all, atMost] = [await left("all"), await left("atMost")];
  expect(Math.min(...all)).toBe(0);
  expect(Math.min(...atMost)).toBeGreaterThan(0);
});

async function slopesOf(options) {
  const { session, loss, modules } = await started(ciGcl, { ...tiny, ...options }, onMixedSet);
  const { topology, features } = modules;
  const parts = [topology.drop, topology.add, topology.dropNode, features];
  const last = parts.map((part) => Object.values(parametersOf(part)).at(-2));
  return (await session.evaluate(gradients(loss, last))).map(largest);
}

test("with no spectral terms each mask still learns, unless its budget is 0", async () => {
  const learns = async (options) => (await slopesOf(options)).map((slope) => slope > 0);
  expect(await learns({ alpha: 0, beta: 0 })).toEqual([true, true, true, true]);
  expect(await learns({ edgeAdd: 0, featureDrop: 0 })).toEqual([true, false, true, false]);
});

test("adversarial masks move against the joint ones, and the encoder with them", async () => {
  async function firstMoves(adversarial) {
    const options = { ...tiny, alpha: 0, beta: 0, adversarial };
    const { compileStep, read } = await started(ciGcl, options, onMixedSet);
    const values = async () =>
      Object.values(await read(/^(project|topology.drop.score).layers.1.weight$/));
    const before = await values();
    await (await compileStep()).run();
    return (await values()).map((own, part) => own.map((value, k) => value - before[part][k]));
  }
  const [joint, opposed] = [await firstMoves(false), await firstMoves(true)];
  expectClose(opposed[0], joint[0], 1e-6);
  expectClose(
    opposed[1],
    joint[1].map((move) => -move),
    1e-6,
  );
});

test.for(["columns", "bipartite"])("training with %s scaling lowers the loss", async (scaling) => {
  // With five graphs the draws move the loss more than a few steps do, so both runs share them.
  async function lateLoss(rate) {
    const options = { ...tiny, widths: [8], epochs: 35, rate, featureScaling: scaling };
    const settings = { backend: "reference", evaluate: false, options };
    return meanOf((await train(ciGcl, mixedSet, settings)).losses.slice(25));
  }
  expect(await lateLoss(0.02)).toBeLessThan(0.8 * (await lateLoss(1e-9)));
});
