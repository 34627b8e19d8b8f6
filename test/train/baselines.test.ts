import { axis, generateDataset, method, tensor, train } from "arcgrad";
import { HostRandom } from "arcgrad/parts";
import { expect, test } from "vitest";
import { describe, summarize } from "../../src/cli/train-summary.js";
import { sumOfHops } from "../../src/models/fastrp/hops.js";
import { bestBaseline } from "../../src/train/baselines/baseline.js";
import { fastRPOf } from "../../src/train/baselines/classical-rows.js";
import { adamicAdar, degreeProducts } from "../../src/train/baselines/pair-scores.js";
import { reduceColumns } from "../../src/train/baselines/reduce-columns.js";
import { PERCENT } from "../../src/train/domains/domain.js";

const asGiven = method({ steps: 0 }, ({ x }) => ({ modules: {}, phases: [], embedding: x }));
const settings = { backend: "reference", scoreBaseline: true };
const data = generateDataset({ nodes: 120, classes: 2, edgesPerNode: 4 });
const pairs = (...list) => ({
  source: Int32Array.from(list, ([from]) => from),
  target: Int32Array.from(list, ([, to]) => to),
});

test("FastRP on arrays gives the numbers of the method, with weights", async () => {
  const random = new HostRandom(0);
  const graph = {
    ...data.graph,
    weight: Float32Array.from(data.graph.source, () => random.uniform()),
  };
  const values = new Float32Array(120 * 6).map(() => random.normal());
  const onTensors = method({ steps: 0 }, (given) => {
    const vectors = tensor(values, [given.node, axis("hidden", 6)]);
    return { modules: {}, phases: [], embedding: sumOfHops(given, vectors, [0, 1, 1, 1]) };
  });
  const { embedding } = await train(onTensors, { ...data, graph }, { backend: "reference" });
  const onArrays = fastRPOf(graph, { rows: 120, columns: 6, values: values.slice() });
  onArrays.values.forEach((value, at) => expect(value).toBeCloseTo(embedding.data[at], 4));
});

test("Adamic-Adar and the degree product follow their formulas", () => {
  const list = [
    [0, 2],
    [0, 3],
    [1, 2],
    [1, 3],
    [3, 4],
  ];
  const edges = pairs(...list, ...list.map(([a, b]) => [b, a]));
  const asked = pairs([0, 1], [4, 0], [2, 4], [2, 3], [5, 0]);
  const [two, three] = [1 / Math.log(2), 1 / Math.log(3)];
  expect([...adamicAdar(6, edges)(asked)]).toEqual([two + three, three, 0, 2 * two, 0]);
  expect([...degreeProducts(5, pairs(...list))(pairs([0, 3], [3, 0]))]).toEqual([4, 0]);
});

test("reduced columns keep a shared direction, whatever the units", () => {
  const random = new HostRandom(1);
  const sign = (row) => (row % 2 ? 1 : -1);
  const values = new Float32Array(100 * 12).map((_, at) =>
    at % 12 < 6 ? sign(Math.floor(at / 12)) + 0.1 * random.normal() : 1e6 * (9 + random.normal()),
  );
  const reduced = reduceColumns({ rows: 100, columns: 12, values }, 1, random, {
    sharesUnit: false,
  });
  const agreements = [...reduced.values].map((value, row) => Math.sign(value) * sign(row));
  expect(new Set(agreements).size).toBe(1);
});

test("validation chooses, and without it the first is taken", async () => {
  const entry = (name, test, validation) => ({
    name,
    compute: () => ({
      score: async () => ({ test }),
      validate: validation && (async () => validation),
    }),
  });
  const validated = [entry("a", 99, 1), entry("b", 5, 3), entry("c", 50, 2)];
  expect(await bestBaseline(validated)).toEqual({ name: "b", test: 5 });
  expect(await bestBaseline([entry("a", 1), entry("b", 2)])).toEqual({ name: "a", test: 1 });
});

test("labels that follow degrees choose degrees, and test labels change only the score", async () => {
  const random = new HostRandom(0);
  const labels = new Int32Array(200).map((_, node) => node % 2);
  const list = [...labels].flatMap((label, node) =>
    Array.from({ length: label ? 14 : 1 }, () => [node, random.below(200)]),
  );
  const features = {
    rows: 200,
    columns: 2,
    values: new Float32Array(400).map(() => random.normal()),
  };
  const graph = { features, ...pairs(...list, ...list.map(([a, b]) => [b, a])) };
  const part = (from, to) => Int32Array.from({ length: to - from }, (_, k) => from + k);
  const splits = [{ train: part(0, 40), validation: part(40, 100), test: part(100, 200) }];
  const baselineOf = async (labels) =>
    (await train(asGiven, { ...data, graph, labels, splits }, settings)).metric.baseline;
  const baseline = await baselineOf(labels);
  expect(baseline.name).toBe("degrees");
  expect(baseline.test).toBeGreaterThan(90);
  const flipped = labels.map((label, node) => (node < 100 ? label : 1 - label));
  expect(await baselineOf(flipped)).toEqual({ name: "degrees", test: 100 - baseline.test });
});

test("no baseline sees a held-out edge", async () => {
  // Once a pair of a matching is held out, its ends are alone: nothing can rank it above chance.
  const list = Array.from({ length: 200 }, (_, node) => [node, node ^ 1]);
  const features = { rows: 200, columns: 1, values: new Float32Array(200).fill(1) };
  const matching = { ...data, graph: { features, ...pairs(...list) }, labels: undefined };
  expect((await train(asGiven, matching, settings)).metric.baseline.test).toBeLessThan(70);
});

test("it is scored under the run's corruption, for clusters too, and only if asked for", async () => {
  const baselineWith = async (more) =>
    (await train(asGiven, data, { ...settings, ...more })).metric.baseline;
  const clean = await baselineWith({ task: "cluster" });
  const corrupt = { featureNoise: 1, extraEdges: 1, evasion: true };
  expect(clean.name).toBe("smoothed features");
  expect((await baselineWith({ task: "cluster", corrupt })).test).toBeLessThan(clean.test - 10);
  expect(await baselineWith({ scoreBaseline: undefined })).toBeUndefined();
});

test("falling behind it is a note that names auto, and no warning", () => {
  const runOf = (name, test) => ({
    ...{ losses: [], warnings: [], stepMs: 0, firstStepMs: 0, backend: "wasm", device: "" },
    metric: { name: "AUC", test: 70, untrained: 60, baseline: { name, test }, extra: {} },
  });
  const summary = summarize("bgrl", [runOf("FastRP", 80), runOf("degrees", 70)], PERCENT);
  expect(describe(summary, PERCENT)).toMatch(/baseline +75.0 \(FastRP or degrees\)\nnote .*`auto`/);
  expect(summary.warnings).toEqual([]);
  expect(summarize("bgrl", [runOf("FastRP", 70.01)], PERCENT).note).toBeUndefined();
});
