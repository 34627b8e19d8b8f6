import fc from "fast-check";
import { expect, test } from "vitest";
import { undirectedEdges } from "../../src/data/edges.js";
import { degreeFeatures } from "../../src/data/features.js";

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

test("small degrees have a bucket each, and large ones share", () => {
  const degrees = [0, 15, 16, 22, 23, 32, 10_000];
  const target = Int32Array.from(degrees.flatMap((degree, node) => Array(degree).fill(node)));
  expect([...degreeFeatures(degrees.length, target).column]).toEqual([0, 15, 16, 16, 17, 18, 31]);
});
