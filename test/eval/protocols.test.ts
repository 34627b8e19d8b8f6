import { chooseSplit, generateDataset, splitEdges } from "arcgrad";
import { HostRandom } from "arcgrad/parts";
import { sampleNonEdges } from "../../src/data/splits/edge-split.js";
import { expect, test } from "vitest";
import { checkCorruption, corruptGraph, corruptLabels } from "../../src/data/splits/corruption.js";
import { toDense } from "../../src/graph/matrix.js";

const dataset = generateDataset({ nodes: 400, features: 40, wordsPerNode: 5 });
const { graph, labels } = dataset;
const arcs = ({ source, target }) => Array.from(source, (from, k) => `${from} ${target[k]}`);
const bothWays = (pairs) => [
  ...arcs(pairs),
  ...arcs({ source: pairs.target, target: pairs.source }),
];
const perClass = (items, of = labels) =>
  [0, 1, 2, 3].map((c) => items.filter((k) => of[k] === c).length);

test.each([
  ["5-shot", 0, 380],
  ["5-shot/20", 0, 80],
  ["5-shot/10/20", 40, 80],
  ["5-shot/rest/20", 300, 80],
])("%s trains on five of each class", (protocol, validated, tested) => {
  const { train, validation, test } = chooseSplit(dataset, protocol, 1);
  expect(perClass(train)).toEqual([5, 5, 5, 5]);
  expect([validation.length, test.length]).toEqual([validated, tested]);
  expect(new Set([...train, ...validation, ...test]).size).toBe(20 + validated + tested);
});

test("a balanced split takes a small class whole", () => {
  const uneven = labels.map((label, node) => (node < 10 ? 3 : node % 3));
  const split = chooseSplit({ ...dataset, labels: uneven }, "balanced:60/20/20", 0);
  expect(perClass(split.train, uneven)).toEqual([60, 60, 60, 10]);
  expect([split.validation.length, split.test.length]).toEqual([80, 130]);
  expect(() => chooseSplit(dataset, "90-shot/20", 0)).toThrow(/more than the 40 items/);
});

test("an edge split partitions the edges, and its negatives are distinct non-edges", () => {
  const { train, validation, test } = splitEdges(graph, "85/5/10", 0);
  const parts = [...arcs(train), ...bothWays(validation.positive), ...bothWays(test.positive)];
  expect(parts.sort()).toEqual(arcs(graph).sort());
  expect(test.positive.source.length).toBe(Math.round(graph.source.length / 20));
  expect(test.negative.source.length).toBe(test.positive.source.length);
  const all = [...arcs(graph), ...bothWays(validation.negative), ...bothWays(test.negative)];
  expect(new Set(all).size).toBe(all.length);
  expect(splitEdges(graph, "85/5/10", 1).test).not.toEqual(test);
});

test("a complete graph has nothing to rank its edges against", () => {
  const features = { rows: 3, columns: 1, values: new Float32Array(3) };
  const triangle = { features, source: Int32Array.of(0, 1, 2), target: Int32Array.of(1, 2, 0) };
  expect(() => splitEdges(triangle, "50/50", 0)).toThrow(/does not fit 3 edges/);
  expect(() => sampleNonEdges(triangle, 1, new HostRandom(0))).toThrow(/0 unjoined pairs/);
});

test.each([
  ["labelNoise", [0, 1, 2, 3]],
  ["asymmetricLabelNoise", [0, 1]],
])("%s moves its share of the labels, and no test label", (kind, shifts) => {
  const split = chooseSplit(dataset, "40/40/20", 0);
  const noisy = corruptLabels(labels, 4, split, { [kind]: 0.4 }, new HostRandom(0));
  const shiftOf = (node) => (noisy[node] - labels[node] + 4) % 4;
  const seen = [...split.train, ...split.validation].map(shiftOf);
  expect(seen.filter(Boolean).length / seen.length).toBeCloseTo(0.4, 1);
  expect([...new Set(seen)].sort()).toEqual(shifts);
  expect(split.test.some(shiftOf)).toBe(false);
});

test("feature noise permutes within rows, and extra edges are new and symmetric", () => {
  const noisy = corruptGraph(graph, { featureNoise: 0.5, extraEdges: 0.1 }, new HostRandom(0));
  const [before, after] = [graph, noisy].map(({ features }) => toDense(features).values);
  const row = (values, k) =>
    values
      .slice(40 * k, 40 * k + 40)
      .sort()
      .join();
  expect(labels.every((_, k) => row(after, k) === row(before, k))).toBe(true);
  const stayed = after.filter((value, at) => value && before[at]).length / (400 * 5);
  expect(stayed).toBeCloseTo(0.5 + 0.5 / 8, 1);
  expect(new Set(bothWays(noisy)).size).toBe(noisy.source.length);
  expect(noisy.source.length / graph.source.length).toBeCloseTo(1.1, 2);
});

test.each([
  [{ labelNoise: 40 }, /rate from 0 to 1/],
  [{ labelNoise: 0.1, asymmetricLabelNoise: 0.1 }, /only one rate/],
  [{ evasion: true }, /needs something to corrupt/],
  [{ noise: 0.1 }, /no corruption "noise"/],
])("%o is refused", (noise, message) => expect(() => checkCorruption(noise)).toThrow(message));
