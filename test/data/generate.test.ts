import { expect, test } from "vitest";
import { describeDataset } from "../../src/data/core/dataset.js";
import { builtInDataset, generateDataset } from "../../src/data/generators/graphs.js";
import { linearProbe } from "../../src/eval/classifiers/probe.js";
import { chooseSplit } from "../../src/data/splits/splits.js";
import { denseRows } from "./sample-files.js";

function probeRows(dataset, rows, protocol) {
  const values = Float32Array.from(rows.flat());
  const matrix = { rows: rows.length, columns: rows[0].length, values };
  const split = chooseSplit(dataset, protocol, 0);
  return linearProbe(matrix, dataset.labels, dataset.classes, split).accuracy;
}

test("the seed decides the graph", () => {
  const graphOf = (seed) => generateDataset({ nodes: 50, features: 4, seed }).graph;
  expect(graphOf(1)).toEqual(graphOf(1));
  expect(graphOf(1).source).not.toEqual(graphOf(2).source);
});

test.each([
  ["uniform", 10, 30],
  ["power-law", 100, 1000],
])("%s graphs have the size, homophily and hubs asked for", (degrees, lowHub, highHub) => {
  const dataset = generateDataset({ nodes: 5001, features: 3, degrees, homophily: 0.7 });
  const { labels, graph } = dataset;
  expect(describeDataset(dataset)).toMatchObject({ nodes: 5001, features: 3, classes: 4 });
  expect(describeDataset(dataset).edges / 5001).toBeCloseTo(5, 1);

  const inside = graph.source.filter((node, edge) => labels[node] === labels[graph.target[edge]]);
  expect(inside.length / graph.source.length).toBeCloseTo(0.7, 1);

  const degree = new Int32Array(5001);
  for (const node of graph.target) degree[node]++;
  expect(Math.max(...degree)).toBeGreaterThan(lowHub);
  expect(Math.max(...degree)).toBeLessThan(highHub);
});

test.each([0, 8])("signal sets what features tell, with %d words a node", (wordsPerNode) => {
  const score = (signal) => {
    const dataset = generateDataset({ nodes: 400, features: 32, signal, wordsPerNode });
    return probeRows(dataset, denseRows(dataset.graph.features), "30/20/50");
  };
  expect(score(0)).toBeLessThan(35);
  expect(score(0.8)).toBeGreaterThan(90);
});

test("the built-in graph is sparse, and its features alone do not solve it", () => {
  const dataset = builtInDataset();
  const { features } = dataset.graph;
  expect(features.values.length / (features.rows * features.columns)).toBeLessThan(0.03);
  expect(Object.values(dataset.splits[0]).map((part) => part.length)).toEqual([120, 380, 1000]);
  const score = probeRows(dataset, denseRows(features), "public");
  expect(score).toBeGreaterThan(100 / dataset.classes + 5);
  expect(score).toBeLessThan(65);
});

test.each([
  { nodes: 0 },
  { nodes: 2.5 },
  { classes: 11 },
  { edgesPerNode: -1 },
  { homophily: NaN },
  { wordsPerNode: 17 },
  { degrees: "normal" },
])("%o is refused by name", (option) => {
  const [[name, value]] = Object.entries(option);
  expect(() => generateDataset({ nodes: 10, ...option })).toThrow(`${name} = ${value}`);
});
