/** Directions, weights and the lengths of rows must survive splitting, corrupting and scoring. */
import { datasetFromArrays, linearProbe, splitEdges, svmCrossValidation } from "arcgrad";
import { expect, test } from "vitest";
import { HostRandom } from "../../src/data/core/host-random.js";
import { corruptDataset } from "../../src/data/splits/corruption.js";

const counting = (length) => Array.from({ length }, (_, k) => k);
const ring = (gap) => counting(60).map((node) => [node, (node + gap) % 60]);
const namesOf = ({ source, target }) => Array.from(source, (from, k) => `${from} ${target[k]}`);
const reverseOf = ({ source, target }) => ({ source: target, target: source });
const upward = ({ source, target }) => source.filter((from, k) => from < target[k]).length;

test("a directed split keeps each edge's direction, and leaves no reverse behind", () => {
  const { graph } = datasetFromArrays(
    { edges: [...ring(25), ...ring(1), ...ring(59)] },
    { directed: true },
  );
  const { train, test: held, directed } = splitEdges(graph, "50/0/50", 0);
  const among = (pairs, edges) => namesOf(pairs).filter((name) => namesOf(edges).includes(name));
  expect(directed).toBe(true);
  expect(among(held.positive, graph)).toHaveLength(60);
  for (const turn of [(pairs) => pairs, reverseOf]) {
    expect(among(turn(held.positive), train)).toEqual([]);
    expect(among(turn(held.negative), graph)).toEqual([]);
    expect(upward(turn(held.negative))).toBeGreaterThan(15);
  }
});

test("edges of weight 0 are not held out", () => {
  const { graph } = datasetFromArrays({ edges: [...ring(1), ...ring(17)] });
  const isNear = (from, to) => [1, 59].includes(Math.abs(from - to));
  const weight = Float32Array.from(graph.source, (from, k) =>
    Number(isNear(from, graph.target[k])),
  );
  const { source, target } = splitEdges({ ...graph, weight }, "50/0/50", 0).test.positive;
  expect(Array.from(source, (from, k) => isNear(from, target[k]))).toEqual(Array(30).fill(true));
});

test.each([false, true])(
  "extra edges are like the others and reach the features, directed: %s",
  (directed) => {
    const clean = datasetFromArrays(
      { edges: ring(1), weight: counting(60).map((k) => 50 + (k % 2)) },
      { directed },
    );
    const { graph } = corruptDataset(clean, { extraEdges: 0.5 }, new HostRandom(0));
    expect(graph.source).toHaveLength(directed ? 90 : 180);
    expect(new Set(graph.weight)).toEqual(new Set([50, 51]));
    const { source, target, weight } = graph;
    const reloaded = datasetFromArrays({ source, target, weight }, { directed }).graph.features;
    expect(graph.features.values).toEqual(reloaded.values);
  },
);

const labels = Int32Array.from(counting(120), (item) => item % 2);
const part = (from, to) => Int32Array.from(counting(to - from), (k) => from + k);
function matrixOf(row) {
  const random = new HostRandom(0);
  const rows = Array.from(labels, (label) => row(1 + 2 * label + random.uniform(), random));
  return { rows: rows.length, columns: rows[0].length, values: Float32Array.from(rows.flat()) };
}
const besideLarge = matrixOf((size, random) => [size, 1e5 * random.normal()]);

test.each([
  ["one column", matrixOf((size) => [size])],
  ["a column beside a large one", besideLarge],
  ["wide rows that differ only in length", matrixOf((size) => counting(40).map((k) => size * k))],
])("the probe reads %s", (_, matrix) => {
  for (const validation of [part(40, 60), part(0, 0)]) {
    const split = { train: part(0, 40), validation, test: part(60, 120) };
    expect(linearProbe(matrix, labels, 2, split).accuracy).toBe(100);
  }
});

test("the SVM reads a column beside a large one", () => {
  expect(svmCrossValidation(besideLarge, labels, { folds: 3 }).accuracy).toBeGreaterThan(95);
});
