import fc from "fast-check";
import { expect, test } from "vitest";
import { describeDataset } from "../../src/data/core/dataset.js";
import { directedEdges, undirectedEdges } from "../../src/data/core/edges.js";
import { expectRefusal, gmlText, loadText, MATRIX_MARKET } from "./user-files.js";

const listOf = ({ source, target, weight }) =>
  Array.from(source, (from, k) => [from, target[k], weight[k]]);

test("--directed keeps each edge in its own direction", async () => {
  const data = await loadText("from,to,weight\na,b,1\nb,a,5\na,b,2\nc,b,4\nc,c,1\n", {
    directed: true,
  });
  expect(listOf(data.graph).join(" ")).toBe("1,0,5 0,1,3 2,1,4");
  expect(describeDataset(data).edges).toBe(2);
});

test("a file that calls itself undirected is not read as directed", async () => {
  for (const text of [MATRIX_MARKET, gmlText()]) {
    await expectRefusal(loadText(text, { directed: true }), /no direction. Leave out --directed/);
  }
  const general = MATRIX_MARKET.replace("symmetric", "general");
  expect((await loadText(general, { directed: true })).notes.join()).toMatch(/its own direction/);
});

test("edges are merged and sorted across the buckets and digits of a large graph", () => {
  const node = fc.constantFrom(0, 1, 1023, 1024, 1025, 2 ** 20, 2 ** 20 + 1);
  const property = fc.property(
    fc.array(fc.tuple(node, node, fc.nat(9))),
    fc.boolean(),
    (list, both) => {
      const sum = (a, b) => list.reduce((all, [s, t, w]) => all + (s === a && t === b ? w : 0), 0);
      const pairs = list.flatMap(([a, b]) =>
        a === b ? [] : [`${a} ${b}`, ...(both ? [`${b} ${a}`] : [])],
      );
      const expected = [...new Set(pairs)]
        .map((pair) => pair.split(" ").map(Number))
        .map(([a, b]) => [a, b, Math.max(sum(a, b), both ? sum(b, a) : 0)])
        .sort((x, y) => x[1] - y[1] || x[0] - y[0]);
      const [source, target, weight] = [0, 1, 2].map((k) => list.map((edge) => edge[k]));
      const clean = both ? undirectedEdges : directedEdges;
      expect(listOf(clean(2 ** 20 + 2, { source, target, weight }))).toEqual(expected);
    },
  );
  fc.assert(property, { numRuns: 8 });
});
