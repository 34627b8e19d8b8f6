import { axis, createGraph, dropEdges, encoder, gatLayer, generateDataset } from "arcgrad";
import { layerNamed, meanLayer, parametersOf, randomKey, relu } from "arcgrad";
import { variablesOf } from "../../src/dsl/tree.js";
import { expect, test } from "vitest";
import { expectClose, valuesOf } from "../support/values.js";

const data = generateDataset({ nodes: 10, edgesPerNode: 2, features: 3, classes: 2 }).graph;
const graph = dropEdges(createGraph(data), 0.4, randomKey(0));
const out = axis("out", 4);

/** The mean of each node's own row and those of its surviving neighbours. */
const pooled = (rows, kept) =>
  rows.map((own, node) => {
    const edges = [...kept.keys()].filter((k) => kept[k] > 0 && data.target[k] === node);
    const group = [own, ...edges.map((k) => rows[data.source[k]])];
    return own.map((_, f) => group.reduce((sum, row) => sum + row[f], 0) / group.length);
  });

test("mean pooling averages over a node and its surviving neighbours", async () => {
  const mean = meanLayer(graph.feature, out);
  const [output, rows, kept] = await valuesOf([
    mean(graph, graph.x),
    mean.project(graph.x),
    graph.weight,
  ]);
  expect(new Set(kept)).toEqual(new Set([0, 1]));
  expectClose(output, pooled(rows, kept));
});

test("with outDegree, a GCN scales a message by the number that its source sends", async () => {
  const features = { rows: 3, columns: 1, values: Float32Array.of(1, 0, 0) };
  const fan = createGraph({ features, source: [0, 0], target: [1, 2] });
  const gcn = layerNamed("gcn")(fan.feature, fan.feature, { outDegree: true });
  const shares = await valuesOf(gcn(fan, fan.x).div(gcn.project.weight.sum()));
  expectClose(shares, [3 ** -0.5, 6 ** -0.5, 6 ** -0.5]);
});

test("constant attention is mean pooling in each head, and learns no scores", async () => {
  const constant = layerNamed("constGat")(graph.feature, out, { heads: 2 });
  const projected = graph.x.matmul(constant.weight.reshape([graph.feature, out]));
  const [output, rows, kept] = await valuesOf([constant(graph, graph.x), projected, graph.weight]);
  expectClose(output, pooled(rows, kept));
  expect(Object.keys(parametersOf(constant))).toEqual(["weight", "bias"]);
});

test("dense skips add all earlier outputs and a projection of the features", async () => {
  const encode = encoder("mean", graph.feature, [4, 4, 3], { skip: "dense" });
  const [first, second, third] = encode.layers.map((step) => (h) => relu(step(graph, h)));
  const [skip1, skip2] = encode.skips.map((project) => project(graph.x));
  const h1 = first(graph.x);
  const h2 = second(h1.add(skip1));
  expectClose(...(await valuesOf([encode(graph), third(h2.add(h1).add(skip2))])));
});

test("middle skips pass over neither the first layer nor the last", async () => {
  const encode = encoder(gatLayer, graph.feature, [4, 4, 4], { skip: "middle" });
  const [first, second, third] = encode.layers.map((step) => (h) => step(graph, h));
  const h1 = relu(first(graph.x));
  expectClose(...(await valuesOf([encode(graph), relu(third(relu(second(h1).add(h1))))])));
});

test("layers get their options, and a named one the stack's norm", () => {
  const heads = { layer: { heads: 2 }, lastLayer: { heads: 3, combine: "mean" } };
  const { layers } = encoder("gat", graph.feature, [4, 5], heads);
  expect(layers.map(({ sender }) => sender.axes.map(({ size }) => size.text))).toEqual([
    ["2", "2"],
    ["3", "5"],
  ]);
  const gin = encoder("gin", graph.feature, [4], { norm: "layer" });
  expect([...variablesOf(gin).keys()]).toContain("layers.0.update.after.0.norm.scale");
});

test("unknown names, and widths that cannot be added, are refused", () => {
  expect(() => encoder("gnn", graph.feature, [4])).toThrow(/"gnn" is none of: gcn, sage/);
  expect(() => encoder("gcn", graph.feature, [4], { skip: "all" })).toThrow(/"all" is none of/);
  expect(() => encoder("gcn", graph.feature, [4, 5, 6], { skip: "dense" })).toThrow(/equal.*4, 5/);
});
