import { adam, alternate, axis, createGraph, evaluate, generateDataset, gradients } from "arcgrad";
import { minimize, openSession, parameter, parametersOf, randomKey, scalar, sgd } from "arcgrad";
import { tensor, train } from "arcgrad";
import { entropy, HostRandom, kumaraswamy, monteCarlo, pavpu } from "arcgrad/parts";
import { digamma } from "../../src/models/bgcl/digamma.js";
import { variablesOf } from "../../src/dsl/tree.js";
import { bgcl } from "arcgrad/models";
import { describe, expect, test } from "vitest";
import { blockLayer, softMask } from "../../src/models/bgcl/index.js";
import { prepare } from "../../src/train/train.js";
import { testGradient } from "../support/method-checks.js";

const backend = "reference";
const near = (values, digits = 5) => [...values].map((value) => expect.closeTo(value, digits));
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const data = generateDataset({ nodes: 16, classes: 2, features: 5, edgesPerNode: 2, signal: 0.6 });
const small = { widths: [4, 4], blocks: 2, samples: 2, groups: 2, classifierSteps: 3 };

describe("the posterior of a keep rate", () => {
  test("digamma and its derivative have their known values", async () => {
    const x = tensor([0.125, 0.5, 1, 100], ["i"]);
    const [value, slope] = await evaluate([digamma(x), gradients(digamma(x).sum(), x)], {
      backend,
    });
    expect([...value.data]).toEqual(near([-8.38849266, -1.96351003, -0.57721566, 4.60016185], 6));
    expect([...slope.data.slice(1, 3)]).toEqual(near([Math.PI ** 2 / 2, Math.PI ** 2 / 6], 6));
  });

  test.each([
    [[1, 1], 0],
    [[2, 3], 0.208426],
    [[0.5, 2], 1],
  ])("the divergence at %j is %f", async (start, expected) => {
    const divergence = await evaluate(kumaraswamy(start).divergence(1), { backend });
    expect(divergence.item()).toBeCloseTo(expected, 5);
  });

  test("draws have the distribution's mean", async () => {
    const posterior = kumaraswamy([2, 3]);
    const midpoints = Array.from({ length: 100 }, (_, k) => scalar((k + 0.5) / 100));
    const draws = await evaluate(midpoints.map(posterior.exceededWith), { backend });
    expect(mean(draws.map((draw) => draw.item()))).toBeCloseTo(0.457143, 3);
  });

  test.each([0.1, 0.3, 1])("at temperature %f, masks exceed a half at the keep rate", async (t) => {
    const mask = softMask(axis("edge", 5000), scalar(0.7), t, randomKey(0));
    const share = await evaluate(mask.greater(0.5).toF32().mean(), { backend });
    expect(Math.abs(share.item() - 0.7)).toBeLessThan(0.02);
  });

  test("the divergence alone leads to the uniform distribution", async () => {
    const posterior = kumaraswamy([2, 3]);
    const { updates } = minimize(posterior, {
      loss: posterior.divergence(1),
      optimizer: adam(0.1),
    });
    const session = await openSession({ backend, modules: posterior });
    const step = await session.compile({ outputs: [], updates });
    for (let k = 0; k < 150; k++) await step.run();
    const found = await session.evaluate([posterior.a, posterior.b]);
    expect(found.map((each) => each.item())).toEqual(near([1, 1], 1));
  });
});

test.each([
  [1, "ones", true],
  [3, "ones", true],
  [9, "ones", false],
  [3, "random", true],
  [3, "zero in the second", false],
])("a layer of %i blocks with masks %s equals plain loops", async (blocks, kind, sparse) => {
  const { features, source, target } = data.graph;
  const [graph, random] = [createGraph(data.graph, { sparse }), new HostRandom(0)];
  const masks = Array.from({ length: blocks }, (_, b) =>
    Array.from(source, () =>
      kind === "random" ? random.uniform() : Number(kind === "ones" || b !== 1),
    ),
  );
  const step = blockLayer(graph.feature, axis("out", 2), blocks);
  const h = step(graph.x, (b) => ({ ...graph, weight: tensor(masks[b], [graph.edge]) }));
  const [found, weight] = await evaluate([h, step.weight], { backend, modules: step });
  const expected = new Array(32).fill(0);
  const blockOf = blocks === 3 ? [0, 1, 1, 2, 2] : [0, 0, 0, 0, 0];
  source.forEach((from, e) => {
    for (let f = 0; f < 5; f++) {
      const message = masks[blockOf[f]][e] * features.values[from * 5 + f];
      for (const o of [0, 1]) expected[target[e] * 2 + o] += message * weight.data[f * 2 + o];
    }
  });
  expect([...found.data]).toEqual(near(expected));
});

describe("the two optimisers", () => {
  test("the second step sees what the first has changed", async () => {
    const [x, y] = [parameter([], 2), parameter([], 3)];
    const stepOf = (parameters) =>
      minimize({ x, y }, { loss: x.mul(y), optimizer: sgd(1), parameters });
    const { updates } = alternate(stepOf([x]), stepOf([y]));
    const next = await evaluate(
      updates.filter((u) => u.variable.role === "parameter").map((u) => u.next),
      { backend },
    );
    expect(next.map((each) => each.item())).toEqual([-1, 4]);
  });

  test.each([
    [{ rate: 0 }, /^posteriors/],
    [{ posteriorRate: 0 }, /^(layers|project)/],
  ])("with %j only the other group moves", async (frozen, moving) => {
    const { instance, open } = prepare(bgcl, data, { backend, options: { ...small, ...frozen } });
    const session = await open();
    const parameters = parametersOf(instance.model.modules);
    const before = await session.evaluate(parameters);
    await (await session.compile({ outputs: [], updates: instance.phases[0].updates })).run();
    const after = await session.evaluate(parameters);
    const paths = Object.keys(parameters);
    const moved = paths.filter((path) => `${before[path].data}` !== `${after[path].data}`);
    expect(moved).toEqual(paths.filter((path) => moving.test(path)));
  });

  test("without the divergence, the rates of a trained model fall", async () => {
    const options = { ...small, widths: [8], blocks: 1, steps: 30, rate: 0.03, klWeight: 0 };
    const settings = { backend, options: { ...options, posteriorRate: 0.02 }, task: "cluster" };
    const { metric } = await train(bgcl, data, settings);
    for (const keep of metric.extra.keep) expect(keep).toBeLessThan(0.5 ** (1 / 1.5));
  });
});

testGradient(bgcl, small, (path) => path.startsWith("posteriors"));

describe("sampling", () => {
  const figuresOf = async (options, seed = 0, dataset = data) => {
    const all = { ...small, steps: 0, perItem: true, ...options };
    return (await train(bgcl, dataset, { backend, seed, split: "50/0/50", options: all })).metric;
  };

  test("samples repeat under a seed, differ between seeds, and agree without masks", async () => {
    const [first, again, other] = [
      await figuresOf({}),
      await figuresOf({}),
      await figuresOf({}, 1),
    ];
    expect(again).toEqual(first);
    expect(other.extra.nodeAstd).not.toEqual(first.extra.nodeAstd);
    expect(first.extra.nodeEntropy).toHaveLength(16);
    expect(first.extra.astd).toBeGreaterThan(1e-3);
    const unmasked = await figuresOf({ learnRates: false, keepFirst: 1 });
    expect(unmasked.extra.astd).toBeLessThan(1e-9);
  });

  test("noise for features raises a node's ASTD most, and less with each hop (appendix A)", async () => {
    const [nodes, columns, period, random] = [32, 4, 8, new HostRandom(0)];
    const ring = Int32Array.from({ length: nodes }, (_, v) => v);
    const next = ring.map((v) => (v + 1) % nodes);
    const ends = {
      source: Int32Array.of(...ring, ...next),
      target: Int32Array.of(...next, ...ring),
    };
    const hopsOf = (v) => Math.min(v % period, period - (v % period));
    const clean = Float32Array.from({ length: nodes * columns }, () => random.uniform() / 2);
    const noisy = clean.map((x, at) =>
      hopsOf(Math.floor(at / columns)) ? x : 3 * random.normal(),
    );
    async function astdOf(values) {
      const graph = { features: { rows: nodes, columns, values }, ...ends };
      const set = { ...data, graph, labels: ring.map((v) => v % 2), splits: [] };
      const options = {
        steps: 5,
        widths: [8, 8],
        normalizeFeatures: false,
        samples: 10,
        groups: 3,
      };
      return (await figuresOf(options, 0, set)).extra.nodeAstd;
    }
    const [before, after] = [await astdOf(clean), await astdOf(noisy)];
    const rise = (hops) =>
      mean(after.map((a, v) => a - before[v]).filter((_, v) => hopsOf(v) === hops));
    const rises = [0, 1, 2, 3].map(rise);
    expect(rises).toEqual(rises.toSorted((a, b) => b - a));
    expect(Math.abs(rises[3])).toBeLessThan(rises[0] / 10);
  });

  test("moments are those of the stacked draws", async () => {
    const session = await openSession({ backend });
    const sampler = monteCarlo(randomKey(0), (key) => key.uniform([]));
    const draws = [...(await sampler.stack(session, 5)).data].slice(2);
    const found = await sampler.moments(session, 3, 2);
    const deviation = Math.sqrt(mean(draws.map((draw) => (draw - mean(draws)) ** 2)));
    expect([found.mean.item(), found.deviation.item()]).toEqual(near([mean(draws), deviation]));
  });

  test("the classifier averages probabilities, not logits", async () => {
    const { task, instance, open } = prepare(bgcl, data, {
      backend,
      options: { ...small, widths: [4] },
    });
    const [session, { model }] = [await open(), instance];
    const weight = variablesOf(model.modules).get("classify.weight");
    // Each sample is now all but sure of its class, as the mean of the logits would be too.
    await session.set([weight.assign([1, -1, -1, 1, 1, -1, -1, 1].map((sign) => sign * 1e9))]);
    const { data: shares } = await model.predict(task.inference(session, model));
    expect(new Set(shares)).toEqual(new Set([0, 0.5, 1]));
  });

  test("PAVPU counts the certain hits and the uncertain misses", () => {
    const judged = [true, true, false, false].map((isCorrect, k) => ({
      isCorrect,
      uncertainty: k,
    }));
    expect(pavpu(judged, 4)).toEqual([75, 100, 75, 50]);
    expect(entropy([0.5, 0, 0.5])).toBeCloseTo(Math.LN2);
  });

  test("wrong predictions are the more uncertain ones", async () => {
    const set = generateDataset({
      nodes: 60,
      classes: 2,
      features: 5,
      edgesPerNode: 1,
      signal: 0.4,
    });
    const options = { ...small, widths: [8], steps: 3, samples: 5, classifierSteps: 40 };
    let outcome;
    const build = (...args) => {
      const model = bgcl.build(...args);
      return { ...model, report: (given) => model.report((outcome = given)) };
    };
    const settings = { backend, split: "50/0/50", options: { ...options, perItem: true } };
    const { nodeEntropy } = (await train({ ...bgcl, build }, set, settings)).metric.extra;
    const { predictions, labels } = outcome.classified;
    const among = (isRight) =>
      nodeEntropy.filter((_, v) => (predictions[v] === labels[v]) === isRight);
    expect(mean(among(false))).toBeGreaterThan(mean(among(true)));
  });
});

test.each([{ blocks: 0 }, { maskTemperature: 0 }, { samples: 1.5 }, { posteriorStart: [1] }])(
  "%j is refused",
  (options) => expect(() => prepare(bgcl, data, { options })).toThrow(/must be/),
);
