import { arange, axis, createGraph, evaluate, index, randomKey, randomWalks } from "arcgrad";
import { expect, test } from "vitest";

const WALKS = 60_000;
const [walk, key] = [axis("walk"), randomKey(0)];
const graphOf = (nodes, edges) =>
  createGraph({
    features: Array.from({ length: nodes }, () => [0]),
    source: edges.map(([from]) => from),
    target: edges.map(([, to]) => to),
    weight: edges.map(([, , weight = 1]) => weight),
  });

/** The share of the walks from node 0 that end at each node. */
async function endings(graph, nodes, length, options) {
  const starts = index(new Int32Array(WALKS), [walk], graph.node);
  const walks = randomWalks(graph, starts, axis("place", length), key, options);
  const { data } = await evaluate(walks, { backend: "wasm" });
  const shares = Array(nodes).fill(0);
  for (let at = length - 1; at < data.length; at += length) shares[data[at]] += 1 / WALKS;
  return shares;
}

function expectOdds(shares, odds) {
  const total = odds.reduce((a, b) => a + b);
  odds.forEach((own, node) => {
    if (own === 0) expect(shares[node]).toBe(0);
    expect(Math.abs(shares[node] - own / total)).toBeLessThan(0.008);
  });
}

// From 0 to 1, and on to 0 (back, listed twice), 2 (a neighbour of 0), 3 (away) or 4 (dropped).
// prettier-ignore
const edges = [[1, 3, 3], [0, 1, 1e9], [0, 2, 1e-9], [1, 0, 0.5], [1, 4, 0], [1, 2], [1, 0, 0.5]];

test.for([
  [1, 1],
  [0.01, 1],
  [0.5, 4],
  [20, 0.5],
])("a second step has node2vec's chances at p = %s and q = %s", async ([p, q]) => {
  expectOdds(await endings(graphOf(5, edges), 5, 3, { p, q }), [1 / p, 0, 1, 3 / q, 0]);
});

test("walks follow edges forward, stay at a dead end, and go back where nothing else leads on", async () => {
  // prettier-ignore
  const graph = graphOf(6, [[0, 1], [1, 2], [3, 4], [4, 3], [5, 0, 0]]);
  const walks = randomWalks(graph, arange(graph.node), axis("place", 4), key, { p: 100, q: 2 });
  const rows = (await evaluate(walks, { backend: "reference" })).toArray();
  expect(rows.map((row) => row.join(""))).toEqual(["0122", "1222", "2222", "3434", "4343", "5555"]);
});

test("a graph with no edges has walks, and bad settings are refused", async () => {
  const graph = graphOf(2, []);
  const [starts, place] = [arange(graph.node), axis("place", 2)];
  const { data } = await evaluate(randomWalks(graph, starts, place, key), { backend: "reference" });
  expect([...data]).toEqual([0, 0, 1, 1]);
  expect(() => randomWalks(graph, starts, axis("place"), key)).toThrow(/needs a fixed length/);
  expect(() => randomWalks(graph, starts, place, key, { q: 0 })).toThrow(/q must be/);
  expect(() => randomWalks(graph, arange(place), place, key)).toThrow(/an index into node/);
});
