import { arange, axis, count, createGraph, datasetFromArrays, degree, dropEdges } from "arcgrad";
import { encoder, generateDataset, meanWeights, method, normalizeFeatures } from "arcgrad";
import { openSession, parameter, propagate, randomKey, train } from "arcgrad";
import { HostRandom } from "arcgrad/parts";
import { bgrl, gcn, irgcl } from "arcgrad/models";
import { describe, expect, onTestFinished, test } from "vitest";
import { GraphParts } from "../../src/data/subgraphs/graph-parts.js";
import { Layerwise } from "../../src/train/sampling/layerwise.js";
import { planPasses } from "../../src/train/sampling/passes.js";
import { expectClose } from "../support/values.js";

const backend = "reference";
const data = generateDataset({ nodes: 60, edgesPerNode: 2, features: 3, degrees: "power-law" });
const pairsOf = ({ source, target }, name = (node) => node) =>
  Array.from(source, (from, edge) => `${name(from)}>${name(target[edge])}`);

describe("sampling", () => {
  test("a sample stays within its fanout, and has every edge among its nodes", () => {
    const parts = new GraphParts(data.graph);
    for (let seed = 0; seed < 20; seed++) {
      const { nodes, ...edges } = parts.sample(
        Int32Array.of(seed, 59),
        [2, 1],
        new HostRandom(seed),
      );
      expect([...nodes]).toEqual(expect.arrayContaining([seed, 59]));
      expect(nodes.length).toBeLessThanOrEqual(2 * (1 + 2 + 2));
      const isInside = (pair) => pair.split(">").every((node) => nodes.includes(Number(node)));
      expect(pairsOf(edges, (node) => nodes[node])).toEqual(pairsOf(data.graph).filter(isInside));
    }
  });

  test("each neighbour is drawn equally often", () => {
    const star = datasetFromArrays({ edges: [1, 2, 3, 4, 5].map((leaf) => [0, leaf]) });
    const [parts, random, counts] = [
      new GraphParts(star.graph),
      new HostRandom(0),
      Array(6).fill(0),
    ];
    for (let k = 0; k < 2000; k++) {
      for (const node of parts.sample(Int32Array.of(0), [2], random).nodes) counts[node]++;
    }
    for (const drawn of counts.slice(1)) expect(Math.abs(drawn - 800)).toBeLessThan(80);
  });

  test("an epoch reaches every node, with its own features and label, and a training node", async () => {
    const reached = new Set();
    const watcher = method({ steps: 10 }, (graph, _, { labels }) => {
      const x = parameter([], 0);
      const driver = async (session) => ({
        async beforeStep(_, { nodes }) {
          const [rows, shown, of] = await session.evaluate([graph.x, labels.train, labels.of]);
          expect(shown.data).toContain(1);
          expect(nodes.length).toBeLessThan(30);
          nodes.forEach((node, k) => {
            reached.add(node);
            expect(rows.data[3 * k]).toBe(data.graph.features.values[3 * node]);
            if (shown.data[k]) expect(of.data[k]).toBe(data.labels[node]);
          });
        },
      });
      return { modules: { x }, loss: () => x, driver, embedding: graph.x };
    });
    await train(watcher, data, {
      backend,
      evaluate: false,
      sampling: { batchSize: 6, fanout: [1] },
    });
    expect(reached.size).toBe(60);
  });

  test("a supervised method is validated and scored on the whole graph", async () => {
    const settings = { backend, options: { steps: 0 }, split: "30/20/50" };
    const sampled = await train(gcn, data, {
      ...settings,
      sampling: { batchSize: 2, fanout: [2] },
    });
    expect(sampled.metric).toEqual((await train(gcn, data, settings)).metric);
  });

  test("a method that holds on to the whole graph is refused", async () => {
    const table = method({}, (graph) => {
      const rows = parameter([graph.node, graph.feature], 1);
      return { modules: { rows }, loss: () => rows.sum(), embedding: rows };
    });
    const sampled = (method, sampling = {}) => expect(train(method, data, { sampling })).rejects;
    await sampled(table).toThrow(/its parameter f32\[node, feature=3\] belongs to the whole graph/);
    await sampled(irgcl).toThrow(/whole graph.*Leave out --batch-size/);
    await sampled(bgrl, { fanout: [0] }).toThrow(/fanout must be/);
  });
});

describe("layer-wise inference", () => {
  // Directed and weighted, with a self-loop and a lone node.
  const random = new HostRandom(1);
  const ends = () => Int32Array.from({ length: 90 }, (_, k) => (k ? random.below(29) : 0));
  const { features } = generateDataset({ nodes: 30, features: 8, wordsPerNode: 2 }).graph;
  const weight = Float32Array.from({ length: 90 }, () => random.uniform());
  const arrays = { features, source: ends(), target: ends(), weight };
  const stack = (kind, options) => (g) =>
    encoder(kind, g.feature, [4, 4], { activation: "elu", ...options })(g);
  const gcnOf = stack("gcn");

  test.for([
    ["GCN", (g) => gcnOf(normalizeFeatures(g)), 0],
    ["outgoing degrees", stack("gcn", { layer: { outDegree: true }, norm: "batch" }), 0],
    ["GAT", stack("gat", { layer: { heads: 2 }, norm: "layer" }), 0],
    ["GIN", stack("gin"), 0],
    ["dense skips", stack("mean", { skip: "dense" }), 0],
    ["a mean over all nodes", (g) => gcnOf({ ...g, x: g.x.sub(g.x.mean(0)) }), 1],
    ["the number of edges", (g) => gcnOf(g).div(count(g.edge).toF32()), 1],
    ["the nodes' numbers", (g) => propagate(g, g.x.mul(arange(g.node).toF32())), 1],
    ["a rank", (g) => gcnOf(g).mul(degree(g).argsort().argsort().toF32()), 1],
    ["random edges", (g) => propagate(dropEdges(g, 0.5, randomKey(0)), gcnOf(g)), 1],
    ["a row for each edge", (g) => gcnOf(meanWeights(g)).gather(g.source), 1],
    ["a reshaped row", (g) => gcnOf(g).reshape([g.node, axis("a", 2), axis("b", 2)]), 0],
  ])("gives the values of the whole graph for %s", async ([, build, wholePasses]) => {
    for (const sparse of [false, true]) {
      const graph = createGraph(arrays, { sparse });
      const rows = build(graph);
      const session = await openSession({ backend });
      onTestFinished(() => session.close());
      const expected = await session.evaluate(rows);
      expectClose(await new Layerwise(session, graph, arrays, 8).collect(rows), expected);
      const passes = planPasses(rows.node, graph, graph);
      expect(passes.filter(({ over }) => over === "whole")).toHaveLength(wholePasses);
    }
  });

  test("embeds a graph whose activations pass the device's limit", async () => {
    const large = generateDataset({ nodes: 600, edgesPerNode: 1, features: 4 });
    const settings = { backend: "native", evaluate: false, options: { steps: 0, widths: [32] } };
    const limited = { ...settings, limits: { maxBufferBytes: 16_000 } };
    const frozen = method({ widths: [1] }, (graph, { widths }) => {
      const encode = encoder("gcn", graph.feature, widths);
      return { modules: { encode }, phases: [], embedding: encode(graph) };
    });
    await expect(train(frozen, large, limited)).rejects.toThrow(/buffer/i);
    const { embedding } = await train(frozen, large, { ...limited, partSize: 100 });
    expectClose(embedding, (await train(frozen, large, { ...settings, backend })).embedding, 1e-5);
  });
});
