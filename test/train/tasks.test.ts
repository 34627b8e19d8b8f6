import {
  chooseSplit,
  generateDataset,
  HostTensor,
  method,
  oneHot,
  splitEdges,
  tensor,
  train,
} from "arcgrad";
import { describe, expect, test } from "vitest";
import { structuralFeatures } from "../../src/data/features/structural-features.js";

const dataset = generateDataset({ nodes: 90, features: 6, classes: 3, signal: 0.95 });
const unlabelled = { ...dataset, labels: undefined, classes: 0 };

/** Scores a model that has nothing to train. `outputs` gets what a method gets. */
const score = (outputs, settings, data = dataset) =>
  train(
    method({}, (graph, _, context) => ({
      modules: {},
      phases: [],
      embedding: graph.x,
      ...outputs(graph, context),
    })),
    data,
    { backend: "reference", ...settings },
  );
const plain = () => ({});

describe("node classification", () => {
  const split = chooseSplit(dataset, "30/30/40", 0);

  test("no test label reaches a method", async () => {
    const seenWith = async (labels) => {
      const seen = {};
      const outputs = (_, { labels: { host, of, train, validation }, data }) => ({
        async report({ session }) {
          Object.assign(seen, {
            host,
            data,
            tensors: await session.evaluate([of, train, validation]),
          });
          return {};
        },
      });
      await score(outputs, { split: "30/30/40" }, { ...dataset, labels });
      return seen;
    };
    const other = dataset.labels.map((label, node) =>
      split.test.includes(node) ? (label + 1) % 3 : label,
    );
    const seen = await seenWith(dataset.labels);
    expect(seen.host.of.filter((label) => label >= 0)).toHaveLength(54);
    expect(await seenWith(other)).toEqual(seen);
  });

  test("logits are scored directly, against labels with noise outside the test part", async () => {
    const echo = (_, { labels }) => ({ logits: oneHot(labels.of) });
    const settings = { split: "30/30/40", corrupt: { labelNoise: 1 } };
    const { metric } = await score(echo, settings);
    const zeros = split.test.filter((node) => dataset.labels[node] === 0).length;
    expect(metric).toMatchObject({
      validation: 100,
      test: (100 * zeros) / 36,
      protocol: "30/30/40, labelNoise 1",
    });
    const truth = await score(() => ({ predict: async () => dataset.labels }), settings);
    expect(truth.metric).toMatchObject({ validation: 0, test: 100 });
  });

  test("a model supplies votes, and reports figures once it is scored", async () => {
    const votes = Float32Array.from({ length: 270 }, (_, at) =>
      Number(dataset.labels[Math.floor(at / 3)] === at % 3),
    );
    const { metric } = await score(
      () => ({
        predict: async () => new HostTensor(votes, [90, 3]),
        report: async ({ classified }) => ({ tested: classified.test.length, curve: [1, 2] }),
      }),
      { split: "30/30/40" },
    );
    expect([metric.test, metric.extra]).toEqual([100, { macroF1: 100, tested: 36, curve: [1, 2] }]);
    await expect(score(() => ({ report: async () => ({ spread: NaN }) }))).rejects.toThrow(
      /spread as NaN/,
    );
  });

  test.each([false, true])("extra edges come after training if evasion is %s", async (evasion) => {
    const counts = (graph, { data }) => ({
      report: async ({ collect }) => ({
        trained: data.source.length,
        tested: (await collect(graph.weight)).shape[0],
      }),
    });
    const { metric } = await score(counts, { corrupt: { extraEdges: 1, evasion } });
    const edges = dataset.graph.source.length;
    expect(metric.extra).toMatchObject({ trained: evasion ? edges : 2 * edges, tested: 2 * edges });
  });
});

describe("link prediction", () => {
  test("no held-out edge reaches a method, not even through structural features", async () => {
    const featuresOf = (edges) => structuralFeatures({ nodes: 90, ...edges });
    const featureSchema = { version: 1, stored: 0, columns: [], structural: "degree-and-position" };
    const graph = { ...dataset.graph, features: featuresOf(dataset.graph) };
    const { train: kept, validation } = splitEdges(graph, "85/5/10", 3);
    const outputs = (tensors, { data, validationPairs }) => ({
      async report({ session }) {
        const [x, source, target] = await session.evaluate([
          tensors.x,
          tensors.source,
          tensors.target,
        ]);
        expect([data.source, data.target, source.data, target.data]).toEqual([
          kept.source,
          kept.target,
          kept.source,
          kept.target,
        ]);
        expect(Float32Array.from(x.data)).toEqual(featuresOf(kept).values);
        expect(validationPairs).toEqual(validation);
        return { edges: source.data.length };
      },
    });
    const { task, metric } = await score(
      outputs,
      { seed: 3 },
      { ...unlabelled, graph, featureSchema },
    );
    expect([task, metric.name, metric.protocol]).toEqual(["link", "AUC", "edges 85/5/10"]);
    expect(metric.extra.edges / graph.source.length).toBeCloseTo(0.85, 2);
  });

  test("pairs are scored by the inner product, or by the model", async () => {
    const adjacency = new Float32Array(90 * 90);
    dataset.graph.source.forEach((from, k) => (adjacency[90 * from + dataset.graph.target[k]] = 1));
    const oracle = ({ node }) => ({
      scoreLinks: (source, target) =>
        tensor(new HostTensor(adjacency, [90, 90]), [node, node])
          .gather(source)
          .mul(oneHot(target))
          .sum(-1),
    });
    expect((await score(plain, { task: "link" })).metric.test).toBeGreaterThan(60);
    const { metric } = await score(oracle, { task: "link" });
    expect([metric.test, metric.validation, metric.extra]).toEqual([
      100,
      100,
      { AP: 100, "hits@20": 100 },
    ]);
  });

  test("a run that is not scored keeps every edge, as does a graph too small to split", async () => {
    const hasAll =
      (whole) =>
      (_, { data }) =>
        void expect(data.source).toEqual(whole.graph.source);
    const tiny = { ...unlabelled, graph: generateDataset({ nodes: 4, edgesPerNode: 1 }).graph };
    expect(
      (await score(hasAll(unlabelled), { evaluate: false }, unlabelled)).metric,
    ).toBeUndefined();
    expect((await score(hasAll(tiny), {}, tiny)).metric).toBeUndefined();
  });
});

test("clustering scores k-means by NMI", async () => {
  const classes = (graph) => ({
    embedding: tensor(
      [...dataset.labels].map((label) => [1, label]),
      [graph.node, "code"],
    ),
  });
  const { metric } = await score(classes, { task: "cluster" });
  expect(metric).toMatchObject({ name: "NMI", test: expect.closeTo(100, 8) });
});

test.each([
  [{ task: "graph" }, plain, /has no task "graph". Choose one of: node, link, cluster/],
  [{ task: "link", split: "public" }, plain, /percentages of the edges/],
  [{ task: "cluster", split: "10/90" }, plain, /takes no split/],
  [{ split: "10-fold" }, plain, /on a set of graphs/],
  [{ svm: "linear" }, plain, /An SVM scores only/],
  [{ task: "link", corrupt: { labelNoise: 0.2 } }, plain, /Label noise needs/],
  [{ task: "cluster" }, (_, { labels }) => labels, /learns from labels, so it needs the task node/],
])("%o is refused", (settings, outputs, message) =>
  expect(score(outputs, settings)).rejects.toThrow(message),
);
