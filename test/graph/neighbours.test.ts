import { expect, test } from "vitest";
import { createGraph, degree, openSession } from "arcgrad";
import { neighbourSets, subgraphSampler, withEdges } from "arcgrad/parts";

/** The path 0-1-2-3-4 listed one way, a self-loop, and an edge of weight 0 to node 5. */
const data = {
  features: { rows: 6, columns: 1, values: new Float32Array(6) },
  source: Int32Array.of(0, 1, 2, 3, 2, 4),
  target: Int32Array.of(1, 2, 3, 4, 2, 5),
  weight: Float32Array.of(1, 1, 1, 1, 1, 0),
};

test("one compiled program follows edges of any number, beside the graph's own", async () => {
  const graph = createGraph(data);
  const links = withEdges(graph, neighbourSets(data));
  const session = await openSession({ backend: "native" });
  const program = await session.compile({ outputs: [degree(links), degree(graph)] });
  const degrees = async (assignments) => [...(await program.run(assignments))[0].data];
  expect(await degrees([])).toEqual([1, 2, 2, 2, 1, 0]);
  const star = [[1, 5], [0], [], [], [], [0]].map((own) => new Set(own));
  expect(await degrees(links.rewire(star))).toEqual([2, 1, 0, 0, 0, 1]);
  expect(await degrees(links.rewire(star.map(() => new Set())))).toEqual([0, 0, 0, 0, 0, 0]);
  await session.close();
});

test("subgraphs grow breadth first, and anchors that reach too few nodes are left out", () => {
  const sampler = subgraphSampler(data, { anchors: 10, size: 4, hops: 2, seed: 0 });
  const valuesOf = (step) => sampler.draw(step).map(({ value }) => [...value.data]);
  const [members, adjacency, covered] = valuesOf(0);
  expect([members[0], members[4], members[8]].sort()).toEqual([1, 2, 3]);
  expect(members).toHaveLength(12);
  adjacency.forEach((link, at) => {
    const other = members[(at >> 4) * 4 + (at % 4)];
    expect(link).toBe(Number(Math.abs(members[at >> 2] - other) === 1));
  });
  for (const first of [0, 16, 32]) expect(adjacency.slice(first, first + 4)).toEqual([0, 1, 1, 0]);
  expect(covered.sort()).toEqual([0, 1, 2, 3, 4]);
  expect(valuesOf(0)[0]).toEqual(members);
  expect(new Set([1, 2, 3, 4].map((step) => `${valuesOf(step)[0]}`)).size).toBeGreaterThan(2);
});
