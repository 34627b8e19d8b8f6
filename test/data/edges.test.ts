import fc from "fast-check";
import { expect, test } from "vitest";
import { undirectedEdges } from "../../src/data/core/edges.js";
import { structuralFeatures } from "../../src/data/features/structural-features.js";
import { NodeIndex } from "../../src/data/reading/node-index.js";

test("every pair appears once each way, sorted by target and then source", () => {
  const property = fc.property(
    fc.array(fc.tuple(fc.nat(7), fc.nat(7)), { maxLength: 40 }),
    (pairs) => {
      const [source, target] = [0, 1].map((side) => Int32Array.from(pairs, (pair) => pair[side]));
      const links = pairs.filter(([a, b]) => a !== b);
      const expected = new Set(links.flatMap(([a, b]) => [`${a} ${b}`, `${b} ${a}`]));

      const edges = undirectedEdges(8, { source, target });
      const found = Array.from(edges.target, (node, edge) => `${node} ${edges.source[edge]}`);
      expect(found).toEqual([...expected].sort());
      expect(edges.selfLoops).toBe(pairs.length - links.length);
    },
  );
  fc.assert(property);
});

test("a pair weighs the larger of its sums in the two directions", () => {
  const anyEdges = fc.array(fc.tuple(fc.nat(4), fc.nat(4), fc.nat(9)), { maxLength: 30 });
  const property = fc.property(anyEdges, (listed) => {
    const [source, target] = [0, 1].map((side) => Int32Array.from(listed, (edge) => edge[side]));
    const weight = Float32Array.from(listed, (edge) => edge[2]);
    const sum = (from, to) =>
      listed.reduce((total, [a, b, value]) => total + (a === from && b === to ? value : 0), 0);

    const edges = undirectedEdges(5, { source, target, weight });
    const heavier = (node, edge) =>
      Math.max(sum(node, edges.target[edge]), sum(edges.target[edge], node));
    expect([...edges.weight]).toEqual(Array.from(edges.source, heavier));
  });
  fc.assert(property);
});

test("ids are numbered as a Map would number them", () => {
  const anyId = fc.oneof(fc.string({ unit: "binary", maxLength: 20 }), fc.nat(3000).map(String));
  const property = fc.property(fc.array(anyId, { size: "large" }), (ids) => {
    const index = new NodeIndex("test", ids);
    const distinct = [...new Set(ids)];
    expect(index.ids).toEqual(distinct);
    expect(distinct.map((id) => index.find(id))).toEqual([...distinct.keys()]);
  });
  fc.assert(property);
});

test("small degrees have a bucket each, and large ones share", () => {
  const degrees = [0, 15, 16, 22, 23, 32, 10_000];
  const target = Int32Array.from(degrees.flatMap((degree, node) => Array(degree).fill(node)));
  const graph = { nodes: degrees.length, source: target, target };
  expect([...structuralFeatures(graph, "degree").column]).toEqual([0, 15, 16, 16, 17, 18, 31]);
});
