import { datasetFromArrays, generateDataset, lengthOf, train } from "arcgrad";
import { auto, fastrp, node2vec, prone } from "arcgrad/models";
import { HostRandom } from "arcgrad/parts";
import { describe, expect, test } from "vitest";
import { prepare } from "../../src/train/prepare.js";
import { started } from "../support/method-checks.js";
import { smallSet } from "../support/small-set.js";
import { expectClose } from "../support/values.js";

const backend = "native";
const small = { width: 32, groups: 16 };

const planted = generateDataset({ nodes: 600, edgesPerNode: 4, classes: 6, features: 1 });
const { source, target } = planted.graph;
const featureless = (more = {}, options = {}) =>
  datasetFromArrays({ source, target, labels: planted.labels, ...more }, options);

const run = (data, settings = {}) =>
  train(auto, data, { backend, ...settings, options: { ...small, ...settings.options } });

/** The rows' inner products do not depend on the signs that an eigensolver picks. */
function likeness(embedding) {
  const rows = embedding.toArray().slice(0, 30);
  return rows.flatMap((a) => rows.map((b) => a.reduce((sum, x, k) => sum + x * b[k], 0)));
}

describe("auto", () => {
  test("finds planted groups from the edges alone, better than untrained", async () => {
    const { metric, warnings } = await run(featureless());
    expect(metric.test).toBeGreaterThan(90);
    expect(metric.test).toBeGreaterThan(metric.untrained + 10);
    expect(warnings).toEqual([]);
  });

  test("finds roles in the same embedding", async () => {
    const random = new HostRandom(1);
    const labels = Array.from({ length: 600 }, (_, node) => Number(node % 3 === 0));
    const edges = labels.flatMap((isHub, node) =>
      Array.from({ length: isHub ? 14 : 2 }, () => [node, random.below(600)]),
    );
    expect((await run(datasetFromArrays({ edges, labels }))).metric.test).toBeGreaterThan(95);
  });

  test("follows weights, in any unit", async () => {
    const random = new HostRandom(2);
    const edges = Array.from({ length: 9000 }, () => [random.below(300), random.below(300)]);
    const labels = Array.from({ length: 300 }, (_, node) => node % 3);
    const inUnit = (unit) => {
      const weight = edges.map(([a, b]) => unit * (labels[a] === labels[b] ? 1 : 1 / 32));
      return run(datasetFromArrays({ edges, labels, weight }));
    };
    const [plain, large] = [await inUnit(1), await inUnit(1024)];
    expect(plain.metric.test).toBeGreaterThan(95);
    expectClose(likeness(large.embedding), likeness(plain.embedding), 1e-3);
  });

  test("tells senders from receivers", async () => {
    const random = new HostRandom(3);
    const edges = Array.from({ length: 1500 }, () => [random.below(150), 150 + random.below(150)]);
    const labels = Array.from({ length: 300 }, (_, node) => Number(node < 150));
    const data = datasetFromArrays({ edges, labels }, { directed: true });
    expect((await run(data)).metric.test).toBeGreaterThan(95);
  });

  test.for([1, 40])("uses %i numeric columns where neighbours are unlike", async (columns) => {
    const random = new HostRandom(4);
    const labels = Array.from({ length: 600 }, () => random.below(2));
    const features = labels.map((label) =>
      Array.from({ length: columns }, () => 1e4 + 4 * label + random.normal()),
    );
    expect((await run(featureless({ labels, features }))).metric.test).toBeGreaterThan(90);
  });

  test("fits its link scorer to the validation pairs", async () => {
    // Every edge has a hub at one end, and nothing else tells edges from other pairs.
    const random = new HostRandom(5);
    const edges = Array.from({ length: 2400 }, () => [random.below(30), random.below(600)]);
    const { metric } = await run(datasetFromArrays({ edges }));
    expect(metric.test).toBeGreaterThan(90);
    expect(metric.test).toBeGreaterThan(metric.untrained + 10);
  });

  test("has at most 256 columns by default", () => {
    for (const features of [1, 64, 65, 1000]) {
      const data = generateDataset({ nodes: 8, edgesPerNode: 1, features });
      const settings = { backend: "reference", evaluate: false };
      const options = { directed: true, weighted: true };
      const { embedding } = prepare(auto, data, { ...settings, options }).instance.model;
      expect(lengthOf(embedding.axes[1])).toBeLessThanOrEqual(256);
    }
  });

  test("forms its groups in two tables of nodes by groups, and little else", async () => {
    const data = generateDataset({ nodes: 4000, edgesPerNode: 2, features: 1 });
    const { compileStep } = await started(auto, {}, { backend, dataset: data });
    expect((await compileStep()).explain().plannedBytes / (4000 * 256 * 4)).toBeLessThan(2.4);
  });

  test.for(["wasm", "webgpu"])("gives native's embedding on %s", async (other) => {
    const settings = { evaluate: false, options: { steps: 1 } };
    const [native, own] = [
      await run(featureless(), settings),
      await run(featureless(), { ...settings, backend: other }),
    ];
    expectClose(likeness(own.embedding), likeness(native.embedding), 1e-3);
  });

  test("takes a set of graphs", async () => {
    const { embedding } = await train(auto, smallSet, {
      backend: "reference",
      evaluate: false,
      options: { steps: 1, widths: [3] },
    });
    expect(embedding.shape).toEqual([smallSet.graph.graphs, 3]);
  });
});

describe.for([
  ["auto", auto, small],
  ["fastrp", fastrp, { width: 64 }],
  ["prone", prone, { width: 16 }],
  ["node2vec", node2vec, { width: 16, steps: 150, length: 20 }],
])("%s", ([, method, options]) => {
  test("finds planted groups", async () => {
    const { metric } = await train(method, featureless(), { backend, options });
    expect(metric.test).toBeGreaterThan(70);
  });

  test.for([
    { nodes: 3, edges: [] },
    { nodes: 5, edges: [[0, 1]] },
  ])("stays finite on $nodes nodes with hardly an edge", async (arrays) => {
    const settings = { backend, options, evaluate: false };
    const { embedding } = await train(method, datasetFromArrays(arrays), settings);
    expect(embedding.data.every(Number.isFinite)).toBe(true);
  });
});
