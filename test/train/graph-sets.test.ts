import {
  adam,
  axis,
  crossEntropy,
  forms,
  generateDataset,
  graphMethod,
  linear,
  loadDataset,
} from "arcgrad";
import { chooseSplit, input, maskedMean, method, pool, propagate, train } from "arcgrad";
import { expect, test, vi } from "vitest";
import { PlanEngine } from "../../src/backends/plan-engine.js";
import { dataPath, dataTest } from "../support/shared-data.js";

/** Graph g has 1 + g mod 3 lone nodes, each with the features [g / 100, ±1 by its class]. */
function graphSet(graphs) {
  const labels = Int32Array.from({ length: graphs }, (_, g) => g % 2);
  const graphOfNode = Int32Array.from(
    [...labels.keys()].flatMap((g) => Array(1 + (g % 3)).fill(g)),
  );
  const values = Float32Array.from([...graphOfNode].flatMap((g) => [g / 100, 2 * labels[g] - 1]));
  const features = { rows: graphOfNode.length, columns: 2, values };
  const graph = {
    features,
    source: new Int32Array(),
    target: new Int32Array(),
    graphs,
    graphOfNode,
  };
  return {
    kind: "graphs",
    level: "graph",
    name: "set",
    notes: [],
    splits: [],
    classes: 2,
    labels,
    graph,
  };
}

const set = graphSet(41);
const oneGraph = generateDataset({ nodes: 30, features: 2, classes: 2 });
const reference = { backend: "reference" };
const sorted = (numbers) => [...numbers].sort((a, b) => a - b);

/** A method that adds the graphs of each step to `batches`. */
const recording = (batches) =>
  graphMethod({ epochs: 2, batchSize: 10 }, (graph) => {
    const project = linear(graph.feature, axis("width", 4));
    const rows = pool(graph, project(propagate(graph, graph.x).add(graph.x)));
    const driver = async (session) => ({
      async beforeStep(_, { data, graphs }) {
        expect((await session.read(graph.graphOfNode)).data).toEqual(data.graphOfNode);
        batches.push([...graphs]);
      },
    });
    const embedding = pool(graph, graph.x, "mean");
    return { modules: { project }, loss: () => rows.square().mean(), driver, embedding };
  });

test("each epoch visits every graph once in a new order, and the embedding is in the data's", async () => {
  const batches = [];
  const { embedding, metric, task } = await train(recording(batches), set, reference);
  expect(batches.map(({ length }) => length)).toEqual([10, 10, 10, 11, 10, 10, 10, 11]);
  const epochs = [batches.slice(0, 4).flat(), batches.slice(4).flat()];
  expect(epochs.map(sorted)).toEqual([[...set.labels.keys()], [...set.labels.keys()]]);
  expect(epochs[0]).not.toEqual(epochs[1]);
  expect(embedding.toArray().map(([first]) => Math.round(100 * first))).toEqual([
    ...set.labels.keys(),
  ]);
  expect([task, metric.protocol, metric.test]).toEqual(["graph", "10-fold RBF SVM", 100]);
});

test("steps take the place of epochs", async () => {
  const settings = { ...reference, options: { steps: 3 }, split: "4-fold", svm: "linear" };
  const { losses, metric } = await train(recording([]), set, settings);
  expect([losses.length, metric.protocol]).toEqual([3, "4-fold linear SVM"]);
});

test("a model's own inputs follow the batches", async () => {
  const numbered = graphMethod({ batchSize: 16 }, (graph) => {
    const number = input("number", [graph.graph, axis("one", 1)]);
    return {
      modules: {},
      phases: [],
      embedding: number,
      feed: ({ graphs }) => [number.assign(graphs)],
    };
  });
  const { embedding } = await train(numbered, set, { ...reference, evaluate: false });
  expect([...embedding.data]).toEqual([...set.labels.keys()]);
});

test("a supervised method trains on the training graphs, and sees no test label", async () => {
  const trained = new Set();
  const classifier = graphMethod(
    { epochs: 10, batchSize: 8 },
    (graph, _, { labels }) => {
      const classify = linear(graph.feature, labels.classes);
      const embedding = pool(graph, graph.x, "mean");
      const logits = classify(embedding);
      return {
        modules: { classify },
        loss: () => maskedMean(crossEntropy(logits, labels.of), labels.train),
        optimizer: adam(0.1),
        driver: async () => ({
          beforeStep: async (_, { graphs }) => graphs.forEach((g) => trained.add(g)),
        }),
        embedding,
        logits,
        async report({ collect, classified: { test } }) {
          const { data } = await collect(labels.of);
          return { leaked: test.filter((g) => data[g] !== 0 || labels.host.of[g] >= 0).length };
        },
      };
    },
    { supervised: true },
  );
  const { metric } = await train(classifier, set, { ...reference, split: "50/20/30" });
  expect(sorted(trained)).toEqual([...chooseSplit(set, "50/20/30", 0).train]);
  expect([metric.test, metric.extra.leaked]).toEqual([100, 0]);
  await expect(train(classifier, set, { split: "10-fold" })).rejects.toThrow(/label-free methods/);
});

const pooled = (graph) => ({ modules: {}, phases: [], embedding: pool(graph, graph.x) });
const onNodes = method({ hops: 2 }, (graph) => ({ modules: {}, phases: [], embedding: graph.x }));

test("graphPerNode classifies nodes through graphs of their own", async () => {
  const none = new Int32Array();
  const graphPerNode = ({ features }) => {
    const graphOfNode = Int32Array.from({ length: features.rows }, (_, node) => node);
    return { features, source: none, target: none, graphs: features.rows, graphOfNode };
  };
  const settings = { ...reference, split: "5-shot" };
  const asGraphs = await train(
    graphMethod({ batchSize: 7 }, pooled, { graphPerNode }),
    oneGraph,
    settings,
  );
  expect(asGraphs.metric).toEqual((await train(onNodes, oneGraph, settings)).metric);
});

test("the data picks the form, and a method without one says what it needs", async () => {
  const onGraphs = graphMethod({}, pooled);
  const both = forms(onNodes, onGraphs);
  const settings = { ...reference, evaluate: false };
  expect((await train(both, oneGraph, settings)).embedding.shape).toEqual([30, 2]);
  expect((await train(both, set, settings)).embedding.shape).toEqual([41, 2]);
  await expect(train(both, set, { options: { hops: 1 } })).rejects.toThrow(/no option "hops"/);
  await expect(train(both, set, { options: { batchSize: 0 } })).rejects.toThrow(/batchSize must/);
  await expect(train(onNodes, set)).rejects.toThrow(
    /set is a set of graphs, but this method needs one graph/,
  );
  await expect(train(onGraphs, oneGraph)).rejects.toThrow(/needs a set of graphs/);
});

dataTest("an epoch over NCI1 compiles no kernel after its first batch", async () => {
  // Every kernel of a compiling back end is built inside this call.
  const compile = vi.spyOn(PlanEngine.prototype, "compile");
  const compiled = [];
  await train(recording([]), await loadDataset(dataPath("NCI1")), {
    backend: "native",
    evaluate: false,
    options: { epochs: 1, batchSize: 128 },
    onStep: () => compiled.push(compile.mock.calls.length),
  });
  expect(compiled).toEqual(Array(33).fill(1));
  // The embedding of all 33 batches takes one more program.
  expect(compile).toHaveBeenCalledTimes(2);
  compile.mockRestore();
});
