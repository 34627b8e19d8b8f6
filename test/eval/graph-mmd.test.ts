import { loadDataset } from "arcgrad";
import { HostRandom } from "arcgrad/parts";
import { areIsomorphic } from "../../src/eval/isomorphism.js";
import { graphMmd } from "../../src/eval/graph-mmd.js";
import { expect, test } from "vitest";
import { graphWhere, simpleGraphs, withoutIsolated } from "../../src/data/core/simple-graphs.js";
import { orbitTotals } from "../../src/eval/graphlets.js";
import { dataPath, dataTest } from "../support/shared-data.js";
import { meanOf } from "../support/values.js";

const random = new HostRandom(0);
const randomGraph = (size, density) => graphWhere(size, () => random.uniform() < density);
const upTo = (count) => [...Array(count).keys()];
const subsets = (items, size) =>
  size === 0
    ? [[]]
    : items.flatMap((item, k) => subsets(items.slice(k + 1), size - 1).map((s) => [item, ...s]));

/** A connected graph of up to four nodes is known by its degrees, and an orbit by the node's own. */
const ORBITS = {
  11: { 1: 0 },
  112: { 1: 1, 2: 2 },
  222: { 2: 3 },
  1122: { 1: 4, 2: 5 },
  1113: { 1: 6, 3: 7 },
  2222: { 2: 8 },
  1223: { 1: 9, 2: 10, 3: 11 },
  2233: { 2: 12, 3: 13 },
  3333: { 3: 14 },
};

function orbitsByBruteForce(graph) {
  const totals = Array(15).fill(0);
  for (const nodes of [2, 3, 4].flatMap((size) => subsets(upTo(graph.length), size))) {
    const degrees = nodes.map((node) => graph[node].filter((to) => nodes.includes(to)).length);
    const orbits = ORBITS[degrees.toSorted().join("")];
    if (orbits) for (const degree of degrees) totals[orbits[degree]]++;
  }
  return totals;
}

test("orbit counts equal those found by trying every subset", () => {
  for (const size of [1, 4, 7, 12]) {
    for (const density of [0, 0.2, 0.4, 0.6, 0.8, 1]) {
      const graph = randomGraph(size, density);
      expect(orbitTotals(graph)).toEqual(orbitsByBruteForce(graph));
    }
  }
});

test("the MMD of a triangle and a path is 2 - 2 k for each statistic", () => {
  const [triangle, path] = [graphWhere(3, () => true), graphWhere(3, (i, j) => j === i + 1)];
  const apart = (distance, width) => 2 - 2 * Math.exp(-(distance ** 2) / (2 * width ** 2));
  const mmd = graphMmd([triangle], [path]);
  expect(mmd.degree).toBeCloseTo(apart(2 / 3, 1), 12);
  expect(mmd.clustering).toBeCloseTo(apart(0.99, 0.1), 12);
  expect(mmd.orbit).toBeCloseTo(apart(Math.hypot(2 / 3, 2 / 3, 1 / 3, 1), 30), 12);
  expect(graphMmd([triangle, path], [path, triangle]).mean).toBeCloseTo(0, 12);
  expect(() => graphMmd([], [path])).toThrow(/a graph or more/);
});

dataTest("20 training graphs of Community-small lie 0.020 from the test graphs", async () => {
  const graphs = simpleGraphs((await loadDataset(dataPath("community-small"))).graph);
  const draw = () => upTo(20).map(() => graphs[20 + random.below(80)]);
  const mean = meanOf(upTo(100).map(() => graphMmd(draw(), graphs.slice(0, 20)).mean));
  expect(Math.abs(mean - 0.02)).toBeLessThan(0.004);
});

test("isolated nodes are dropped, but never the last node", () => {
  expect(withoutIsolated([[2], [], [0]])).toEqual([[1], [0]]);
  expect(withoutIsolated([[], []])).toEqual([[]]);
});

const relabelled = (graph, order) =>
  graphWhere(graph.length, (i, j) => graph[order[i]].includes(order[j]));
const orders = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((item, k) => orders(items.toSpliced(k, 1)).map((rest) => [item, ...rest]));

test("isomorphism agrees with trying every order, and holds for relabelled graphs", () => {
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  const verdicts = upTo(150).map(() => {
    const [a, b] = [randomGraph(5, 0.5), randomGraph(5, 0.5)];
    const expected = orders(upTo(5)).some((order) => same(relabelled(a, order), b));
    expect(areIsomorphic(a, b)).toBe(expected);
    return expected;
  });
  expect(verdicts).toContain(true);
  for (const graph of [randomGraph(30, 0.2), randomGraph(30, 1), graphWhere(30, (i) => i === 0)]) {
    expect(areIsomorphic(graph, relabelled(graph, random.permutation(30)))).toBe(true);
  }
});

test("isomorphism tells a hexagon from two triangles, which have the same colours", () => {
  const hexagon = graphWhere(6, (i, j) => j - i === 1 || j - i === 5);
  const triangles = graphWhere(6, (i, j) => i < 3 === j < 3);
  expect(areIsomorphic(hexagon, triangles)).toBe(false);
});
