import { createGraph, dropEdges, generateDataset, maskFeatures, randomKey } from "arcgrad";
import { shuffleFeatures, views } from "arcgrad";
import { expect, test } from "vitest";
import { meanOf, valuesOf } from "../support/values.js";

const data = generateDataset({ nodes: 60, edgesPerNode: 12, features: 400 }).graph;
const graph = createGraph({ ...data, weight: Array.from(data.source, () => 2) });
const key = randomKey(3);

function expectShare(flags, share) {
  const error = Math.sqrt((share * (1 - share)) / flags.length);
  expect(Math.abs(meanOf(flags) - share)).toBeLessThanOrEqual(4 * error);
}

test("dropEdges zeroes weights at its rate, and each direction on its own", async () => {
  const weight = await valuesOf(dropEdges(graph, 0.3, key).weight);
  expect(new Set(weight)).toEqual(new Set([0, 2]));
  expectShare(
    weight.map((value) => value === 0),
    0.3,
  );
  const byEnds = new Map(weight.map((value, k) => [`${data.source[k]} ${data.target[k]}`, value]));
  const isOneWay = weight.map(
    (value, k) => value !== byEnds.get(`${data.target[k]} ${data.source[k]}`),
  );
  expectShare(
    isOneWay.filter((_, k) => data.source[k] < data.target[k]),
    2 * 0.3 * 0.7,
  );
});

test("a rate may differ from edge to edge", async () => {
  const rate = graph.source.remainder(2).toF32();
  const expected = Array.from(data.source, (node) => (node % 2 ? 0 : 2));
  expect(await valuesOf(dropEdges(graph, rate, key).weight)).toEqual(expected);
});

test("maskFeatures zeroes whole columns and leaves the others as they are", async () => {
  const [before, after] = await valuesOf([graph.x.T, maskFeatures(graph, 0.4, key).x.T]);
  const isMasked = after.map((column) => column.every((value) => value === 0));
  expectShare(isMasked, 0.4);
  expect(after.filter((_, k) => !isMasked[k])).toEqual(before.filter((_, k) => !isMasked[k]));
});

test("shuffleFeatures moves whole rows and keeps the edges", async () => {
  const shuffled = shuffleFeatures(graph, key);
  const [before, after] = (await valuesOf([graph.x, shuffled.x])).map((rows) => rows.map(String));
  expect(after.filter((row, k) => row === before[k]).length).toBeLessThan(5);
  expect(after.toSorted()).toEqual(before.toSorted());
  expect(shuffled.source).toBe(graph.source);
});

test("views train, and draw their edges, features and dropout independently", async () => {
  const both = views(graph, { edgeDrop: [0.5, 0.5], featureDrop: [0.5, 0.5] }, key);
  const masks = await valuesOf(
    both.flatMap(({ weight, x, mode }) => [
      weight.equal(0),
      x.abs().sum(0).equal(0),
      mode.key.bernoulli([graph.feature], 0.5),
    ]),
  );
  masks.forEach((first, k) => {
    for (const second of masks.slice(k + 1)) {
      expectShare(
        first.slice(0, 400).map((flag, at) => flag === second[at]),
        0.5,
      );
    }
  });
  expect(graph.mode.training).toBe(false);
});

test("views need a pair of rates each, from 0 to 1", () => {
  const make = (edgeDrop) => () => views(graph, { edgeDrop, featureDrop: [0, 0] }, key);
  expect(make([0.1])).toThrow(/not 1 and 2/);
  expect(make([0.1, 20])).toThrow(/^views: .*from 0 to 1, but got 20/);
});
