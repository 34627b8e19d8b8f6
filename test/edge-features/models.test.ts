import { axis, createGraph, edgeFeaturesOf, evaluate, gatv2Layer, gcnLayer } from "arcgrad";
import { gineLayer, index, ones, softmaxBy, tensor, train, withEdgeFeatures } from "arcgrad";
import { withSelfLoops } from "arcgrad";
import { graphcl } from "arcgrad/models";
import { joinEdges, pooledGin } from "arcgrad/parts";
import { runChecks } from "arcgrad/testing";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/values.js";
import { backend, ring, using } from "./support.js";

const arrays = { features: [[1], [2], [3]], source: [0, 1], target: [1, 2] };
const graph = createGraph({ ...arrays, edgeFeatures: [[5], [7]] });
const { feature, edgeFeature } = graph;
const out = axis("out", 2);
const valuesOf = async (x, more) => [...(await evaluate(x, { backend, ...more })).data];

describe("a graph's tensors", () => {
  test("self-loops get zeros, and joined edges their own rows", async () => {
    expect(await valuesOf(edgeFeaturesOf(withSelfLoops(graph)))).toEqual([5, 7, 0, 0, 0]);
    const reversed = { ...graph, source: graph.target, target: graph.source };
    expect(await valuesOf(edgeFeaturesOf(joinEdges(graph, reversed)))).toEqual([5, 7, 5, 7]);
  });

  test("with other edges, the rows are refused, and a layer that needs none still runs", async () => {
    const edge = axis("edge", 1);
    const [source, target] = [0, 2].map((end) => index([end], [edge], graph.node));
    const fewer = { ...graph, edge, source, target, weight: ones([edge]) };
    const asMany = { ...graph, target: index([2, 0], [graph.edge], graph.node) };
    for (const other of [fewer, asMany]) {
      expect(await valuesOf(gcnLayer(feature, out)(other, graph.x))).toHaveLength(6);
      for (const make of [gineLayer, gatv2Layer]) {
        const read = () => make(feature, out, { edgeFeature })(withSelfLoops(other), graph.x);
        expect(read).toThrow(/Layer: the graph was given other edges.*withEdgeFeatures/);
      }
    }
    const mended = withEdgeFeatures(fewer, tensor([[4, 6]], [edge, "bond"]));
    expect(await valuesOf(edgeFeaturesOf(mended))).toEqual([4, 6]);
  });

  test("only a program that reads them refuses a graph without", async () => {
    const assignments = graph.assign(arrays);
    expect(await valuesOf(graph.x.gather(graph.source), { assignments })).toEqual([1, 2]);
    await expect(valuesOf(edgeFeaturesOf(graph).sum(), { assignments })).rejects.toThrow(
      /"edgeFeatures".*has the shape \[2, 0\], but the other data needs \[2, 1\]/,
    );
  });

  test("a copy of loaded data may get other edges", () => {
    const copy = createGraph({ ...ring().graph, source: [0], target: [1] });
    expect(() => edgeFeaturesOf(copy)).toThrow(/has no edge features.*leaves them out/);
  });

  test.each([
    [[[1]], /has 1 rows, but needs 2/],
    [[[1], [NaN]], /edge 1 has the feature value NaN/],
    [[[1], [2, 3]], /should have 1 entries/],
    [{ rows: 2, columns: 2, values: [1] }, /does not fill 2 rows of 2/],
  ])("bad rows are refused: %j", (edgeFeatures, message) => {
    expect(() => createGraph({ ...arrays, edgeFeatures })).toThrow(message);
  });
});

test("softmaxBy shares out each segment among the rows that are not left out", async () => {
  const row = axis("row", 4);
  const segment = index([2, 0, 2, 2], [row], axis("group", 3));
  const scores = tensor([1000, -5, 1000 + Math.log(3), 2000], [row]);
  expectClose(
    await valuesOf(softmaxBy(scores, segment, scores.greater(1500))),
    [0.25, 1, 0.75, 0],
    1e-9,
  );
});

test("a node that pooledGin removes sends no edge features", async () => {
  const encode = pooledGin(feature, [3], { kind: "gine", edgeFeature });
  const without = createGraph({
    features: [[2], [3]],
    source: [0],
    target: [1],
    edgeFeatures: [[7]],
  });
  const options = { modules: { encode } };
  const kept = await valuesOf(encode(graph, graph.x.sum(1).greater(1)), options);
  expect(kept.some((value) => value !== 0)).toBe(true);
  expectClose(kept, await valuesOf(encode(without), options), 1e-9);
});

describe.each(["gine", "gatv2"])("a method of %s layers", (kind) => {
  const [reader, data] = [using(kind), ring()];
  const settings = { backend, evaluate: false };

  test("gives the same embeddings part by part as whole", async () => {
    const whole = await train(reader, data, settings);
    const inParts = await train(reader, data, { ...settings, partSize: 7 });
    expectClose([...inParts.embedding.data], [...whole.embedding.data], 1e-6);
    const blind = await train(reader, ring(16, { edgeFeatures: Array(64).fill([0, 0]) }), settings);
    expect(blind.losses[0]).not.toBeCloseTo(whole.losses[0], 5);
  });

  test("trains on samples and with edges held out", async () => {
    const sampling = { batchSize: 2, fanout: [2] };
    const { losses } = await train(reader, data, { backend, task: "link", sampling });
    expect(losses.filter(Number.isFinite)).toHaveLength(2);
  });

  test("is checked on graphs with edge features", async () => {
    const only = ["gradients", "relabelling", "edgeOrder", "batching"];
    const reports = await runChecks(reader, { runs: 3, only });
    expect(reports.map(({ status }) => status)).toEqual(only.map(() => "passed"));
  });
});

test("check catches a function that confuses the rows of edges", async () => {
  const mixing = (graph) => edgeFeaturesOf(graph).sub(edgeFeaturesOf(graph).mean(0));
  const [report] = await runChecks(mixing, { edgeFeatures: 2, only: ["batching"] });
  expect(report.status).toBe("failed");
  expect(JSON.stringify(report.counterexample)).toMatch(/edgeFeatures/);
});

test("GINE says so when the data has no edge features", async () => {
  const set = ring(16, { edgeFeatures: undefined, graphOfNode: Array(16).fill(0) });
  await expect(train(graphcl, set, { backend, options: { encoder: "gine" } })).rejects.toThrow(
    /pooledGin: the graph has no edge features.*arcgrad info/,
  );
});
