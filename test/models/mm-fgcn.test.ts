import { axis, chooseSplit, createGraph, full, generateDataset, gradients } from "arcgrad";
import { parametersOf, tensor, train, vjp } from "arcgrad";
import { bandPassBank, framelets, hostEigen, HostRandom, spectralFilters } from "arcgrad/parts";
import { splineBank } from "arcgrad/parts";
import { mmFgcn } from "arcgrad/models";
import { expect, test } from "vitest";
import { started, testBackEnds, testGradient, tinyDataset } from "../support/method-checks.js";
import { smallSet } from "../support/small-set.js";
import { expectClose, flat, largest, valuesOf } from "../support/values.js";

const small = { order: 2, filters: 3, widths: [3] };

// Differences see the look-ahead move too, which only the second-order update differentiates.
// The loss's slope for γ is below what differences resolve, so γ has a test of its own.
const secondOrder = { ...small, filters: 2, order: 4, update: "secondOrder", lookAheadRate: 0.5 };
testGradient(mmFgcn, { ...secondOrder, dropout: 0.2 }, (name) => !name.includes("toGamma"));
testBackEnds(mmFgcn, { ...small, order: 1, widths: [] });

const NODES = 12;
const path = Array.from({ length: NODES - 1 }, (_, k) => k);
const graph = createGraph({
  features: { rows: NODES, columns: 1, values: new Float32Array(NODES) },
  source: [...path, ...path.map((k) => k + 1)],
  target: [...path.map((k) => k + 1), ...path],
});
const one = axis("graph", 1);
const bankOf = (widths, along = one) => bandPassBank(tensor([widths], [along, "filter"]), 0.4);
const bandsOf = (along) => framelets(bankOf([1, 2, 1.5], along), full([along], 2.2), 2);
const signal = (values) => tensor(values, [graph.node, axis("f", 1)]);
const wave = (speed) =>
  signal(Array.from({ length: NODES }, (_, k) => Math.sin(speed * k * k + 1)));
const energy = (values) => flat(values).reduce((sum, x) => sum + x * x, 0);

const degreeOf = (node) => (node === 0 || node === NODES - 1 ? 1 : 2);
const spectrum = hostEigen(
  Array.from({ length: NODES * NODES }, (_, at) => {
    const [i, j] = [Math.floor(at / NODES), at % NODES];
    return Number(i === j) - Number(Math.abs(i - j) === 1) / Math.sqrt(degreeOf(i) * degreeOf(j));
  }),
);
const exactResponses = async () =>
  (await valuesOf(bandsOf(one)(tensor([...spectrum.values], ["point"]))))[0];

test("equal cuts give the values of equation 4.3", async () => {
  const [values] = await valuesOf(bankOf([1, 1, 1, 1])(tensor([[0.25, 0.2]], [one, "point"])));
  expectClose(values, [0.7071, 0.7071, 0, 0, 0.9239, 0.3827, 0, 0], 1e-4);
});

test("the squares of each bank's filters sum to 1", async () => {
  const x = tensor([Array.from({ length: 41 }, (_, k) => k / 40)], [one, "point"]);
  const learned = [bankOf([0.01, 3, 0.2, 7]), bankOf([5, 1])];
  for (const bank of [...learned, ...[1, 2, 3].map(splineBank)]) {
    expectClose(await valuesOf(bank(x).square().sum(-1)), Array(41).fill(1));
  }
});

test("the exact frame keeps all energy, but not without its low band", async () => {
  const responses = await exactResponses();
  expect(responses[0]).toHaveLength(2 * (3 - 1) + 1);
  expectClose(responses.map(energy), Array(NODES).fill(1));
  expect(energy(responses[0].slice(1))).toBeLessThan(1e-9);
});

test("an eigenvector leaves each band times its response, the closer the higher the order", async () => {
  const [responses, mode] = [await exactResponses(), 3];
  const vector = [...spectrum.vectors.subarray(mode * NODES, (mode + 1) * NODES)];
  const wanted = vector.flatMap((x) => responses[mode].map((response) => x * response));
  async function errorsAt(order) {
    const analyse = spectralFilters(graph, bandsOf(graph.graph), order);
    const [bands, synthesise] = vjp(analyse, wave(1));
    const [got, lost] = await valuesOf([analyse(signal(vector)), synthesise(bands).sub(wave(1))]);
    return [largest(flat(got).map((x, k) => x - wanted[k])), largest(lost)];
  }
  const [coarse, fine] = [await errorsAt(6), await errorsAt(48)];
  fine.forEach((error, k) => expect(error).toBeLessThan(Math.min(0.02, coarse[k] / 5)));
});

test("synthesis is the adjoint of analysis, which reaches `order` hops", async () => {
  const analyse = spectralFilters(graph, bandsOf(graph.graph), 3);
  const [bands, synthesise] = vjp(analyse, wave(1));
  const other = analyse(wave(2)).mul(7).sin();
  const products = await valuesOf([bands.mul(other).sum(), synthesise(other).mul(wave(1)).sum()]);
  expectClose(products[0], products[1]);
  const spread = await valuesOf(analyse(signal([1, ...Array(NODES - 1).fill(0)])));
  expect(spread.findLastIndex((row) => largest(row) > 0)).toBe(3);
});

test("the bands' slopes for the widths and for γ match differences", async () => {
  function measure([first, second, gamma]) {
    const widths = tensor([[first, second, 1.5]], [graph.graph, "filter"]);
    const dilation = tensor([gamma], [graph.graph]);
    const analyse = spectralFilters(graph, framelets(bandPassBank(widths, 0.4), dilation, 2), 6);
    const value = analyse(wave(1)).mul(3).sin().sum();
    return valuesOf([value, gradients(value, [widths, dilation])]);
  }
  const [point, step] = [[1, 2, 2.25], 2 ** -20];
  const [, [[[first, second]], [gamma]]] = await measure(point);
  for (const [k, slope] of [first, second, gamma].entries()) {
    const [[up], [down]] = await Promise.all(
      [step, -step].map((d) => measure(point.with(k, point[k] + d))),
    );
    expectClose(slope, (up - down) / (2 * step), 1e-5);
  }
});

test("the filters follow each graph's own features, and gradients reach ω and γ", async () => {
  const { session, loss, modules, graph } = await started(mmFgcn, small, { dataset: smallSet });
  const { toOmega, toGamma } = modules.frame;
  for (const slope of await session.evaluate(gradients(loss, [toOmega.weight, toGamma.weight]))) {
    expect(largest(slope)).toBeGreaterThan(0);
  }
  // Two lone nodes with the same signal differ in nothing but their filters.
  const features = { rows: 2, columns: 5, values: Float32Array.of(1, 0, 0, 0, 0, 0, 0, 0, 9, 0) };
  const pair = graph.assign({ features, source: [], target: [], graphs: 2, graphOfNode: [0, 1] });
  const bands = modules.frame(full([graph.node, axis("f", 1)], 1));
  const [first, second] = (await session.evaluate(bands, pair)).toArray();
  expect(first).not.toEqual(second);
});

test.each([0, 3])("at a look-ahead rate of %d, a step is the main labels' at ξ'", async (rate) => {
  const split = chooseSplit(tinyDataset, "50/20/30", 0);
  const drawn = new HostRandom(0).shuffle(split.train.slice());
  async function slopesOn(nodes, options, moved = {}) {
    const dataset = { ...tinyDataset, splits: [{ ...split, train: nodes }] };
    const run = await started(mmFgcn, { ...small, ...options }, { dataset, split: "public" });
    const parameters = parametersOf(run.modules);
    const assignments = Object.entries(moved).map(([name, x]) => parameters[name].assign(x));
    const slopes = await run.session.evaluate(gradients(run.loss, parameters), assignments);
    return { slopes, xi: await run.read(/^frame/) };
  }
  const { slopes, xi } = await slopesOn(drawn.subarray(0, 2), { update: "joint" });
  for (const name in xi) xi[name] = xi[name].map((x, k) => x - rate * slopes[name].data[k]);
  const wanted = await slopesOn(drawn.subarray(2), { update: "joint" }, xi);
  const got = await slopesOn(split.train, { lookAheadRate: rate });
  for (const name in slopes) expectClose(got.slopes[name], wanted.slopes[name], 1e-9, name);
});

test.each([false, true])("with redrawMeta %s, only training labels count", async (redrawMeta) => {
  const split = chooseSplit(tinyDataset, "50/20/30", 0);
  async function lossAfterChanging(nodes) {
    const labels = tinyDataset.labels.map((label, node) => (label + nodes.includes(node)) % 4);
    const settings = { dataset: { ...tinyDataset, labels, splits: [split] }, split: "public" };
    const options = { ...small, widths: [], redrawMeta, metaShare: 0.5, lookAheadRate: 3 };
    return (await started(mmFgcn, options, settings)).currentLoss();
  }
  const loss = await lossAfterChanging([]);
  expect(await lossAfterChanging([...split.validation, ...split.test])).toBe(loss);
  expect(await lossAfterChanging(split.train)).not.toBe(loss);
});

test("a fixed bank has no filter network, and a set of graphs no Θ for each node", async () => {
  const { variables } = await started(mmFgcn, { ...small, bank: "haar" }, { dataset: smallSet });
  expect(Object.keys(variables).filter((name) => /frame|ofNode/.test(name))).toEqual([]);
  expect(variables["encode.layers.0.ofBand"].toString()).toContain("band=3");
});

test("it beats the untrained network where neighbours differ in class", async () => {
  const dataset = generateDataset({ nodes: 40, features: 5, homophily: 0.1, signal: 1 });
  const options = { ...small, widths: [], steps: 15, rate: 0.2, dropout: 0, highStart: 1 };
  const settings = { backend: "reference", split: "50/20/30", options };
  const { metric } = await train(mmFgcn, dataset, settings);
  expect(metric.test - metric.untrained).toBeGreaterThan(30);
});
