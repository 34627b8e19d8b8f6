import { expect, test } from "vitest";
import { generateDataset } from "../../src/data/generators/graphs.js";
import { chooseSplit, defaultProtocol } from "../../src/data/splits/splits.js";

const generated = generateDataset({ nodes: 210, features: 1 });
const dataset = { ...generated, labels: generated.labels.slice().fill(-1, 200) };
const stored = [0, 1].map((node) => ({
  train: Int32Array.of(node, 200),
  validation: Int32Array.of(5, 201),
  test: Int32Array.of(6, 202),
}));

test.each([
  ["10/10/80", [20, 20, 160]],
  ["10/90", [20, 0, 180]],
  ["2.5/2.5/95", [5, 5, 190]],
])("%s divides exactly the labelled nodes", (protocol, sizes) => {
  const { train, validation, test } = chooseSplit(dataset, protocol, 0);
  expect([train.length, validation.length, test.length]).toEqual(sizes);
  const members = [...train, ...validation, ...test].sort((a, b) => a - b);
  expect(members).toEqual([...Array(200).keys()]);
});

test("the seed decides a random split", () => {
  expect(chooseSplit(dataset, "10/90", 3)).toEqual(chooseSplit(dataset, "10/90", 3));
  expect(chooseSplit(dataset, "10/90", 3)).not.toEqual(chooseSplit(dataset, "10/90", 4));
});

test("seeds cycle through the stored splits, which lose their unlabelled nodes", () => {
  const splits = [0, 1, 2, -1].map((seed) =>
    chooseSplit({ ...dataset, splits: stored }, "public", seed),
  );
  expect(splits.map((split) => [...split.train])).toEqual([[0], [1], [0], [1]]);
  expect([...splits[0].validation, ...splits[0].test]).toEqual([5, 6]);
});

test("the default is the stored split where there is one", () => {
  expect(defaultProtocol({ ...dataset, splits: stored })).toBe("public");
  expect(defaultProtocol(dataset)).toBe("10/10/80");
  expect(defaultProtocol({ ...dataset, level: "graph" })).toBe("80/10/10");
});

test.each([
  ["public", /no public split.*10\/10\/80/],
  ["random", /Unknown split "random"/],
  ["10/10/10/70", /Unknown split/],
  ["0.1/0.1/0.8", /adds up to 1\./],
  ["0.1/99.9", /no labelled node to train on/],
  ["50/50/0", /no labelled node to test on/],
])("%s is refused", (protocol, message) => {
  expect(() => chooseSplit(dataset, protocol, 0)).toThrow(message);
});

test("a data set without labels cannot be split", () => {
  expect(() => chooseSplit({ ...dataset, labels: undefined }, "10/90", 0)).toThrow("no labels");
});
