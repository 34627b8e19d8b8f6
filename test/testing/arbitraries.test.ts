import { axis, createGraph, evaluate } from "arcgrad";
import { batches, graphs, tensors } from "arcgrad/testing";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const sample = (arbitrary, numRuns = 100) => fc.sample(arbitrary, { seed: 1, numRuns });
const smallest = (arbitrary, fails) =>
  fc.check(
    fc.property(arbitrary, (value) => !fails(value)),
    { seed: 1 },
  ).counterexample[0];

const pairs = ({ source, target }) => source.map((from, edge) => `${from} ${target[edge]}`);
const inDegree = ({ target }, node) => target.filter((to) => to === node).length;
const someNode = (graph, holds) => graph.features.some((_, node) => holds(node));

describe("graphs", () => {
  test.each(
    Object.entries({
      "one node": (g) => g.features.length === 1,
      "17 nodes": (g) => g.features.length === 17,
      "no edges": (g) => g.source.length === 0,
      "an isolated node": (g) =>
        g.source.length > 0 && someNode(g, (n) => ![...g.source, ...g.target].includes(n)),
      "a self-loop": (g) => g.source.some((from, edge) => from === g.target[edge]),
      "a duplicate edge": (g) => new Set(pairs(g)).size < g.source.length,
      "a one-way edge": (g) =>
        g.source.some((from, e) => !pairs(g).includes(`${g.target[e]} ${from}`)),
      "a hub": (g) =>
        g.features.length > 4 && someNode(g, (n) => inDegree(g, n) >= g.features.length),
      "a zero row": (g) => g.features.some((row) => row.every((x) => x === 0)),
      "a dropped edge": (g) => g.weight?.includes(0),
    }),
  )("often have %s", (_, isHard) => {
    expect(sample(graphs(), 300).filter(isHard).length).toBeGreaterThanOrEqual(20);
  });

  test("shrink to the smallest witness", () => {
    const hasPath = ({ source, target }) =>
      source.some((a, e) =>
        source.some((b, f) => b === target[e] && new Set([a, b, target[f]]).size === 3),
      );
    const { features, source, weight } = smallest(graphs(), hasPath);
    expect([features.length, source.length, weight]).toEqual([3, 2, undefined]);
    expect(features.flat().every(Number.isInteger)).toBe(true);
  });

  test("keep to their options, also while shrinking", () => {
    const arbitrary = graphs({
      features: 5,
      minNodes: 4,
      maxNodes: 6,
      range: [0.25, 0.4],
      weights: false,
    });
    for (const { features, weight } of [...sample(arbitrary), smallest(arbitrary, () => true)]) {
      expect([4, 5, 6]).toContain(features.length);
      expect(
        features.every((row) => row.length === 5 && row.every((x) => x >= 0.25 && x <= 0.4)),
      ).toBe(true);
      expect(weight).toBeUndefined();
    }
    expect(() => graphs({ minNodes: 3, maxNodes: 2 })).toThrow(
      "maxNodes must be a whole number, 3 or more",
    );
    expect(() => graphs({ range: [1, 0] })).toThrow("range must be");
  });
});

test("batches are valid, have no edge between graphs, and shrink", () => {
  for (const batch of sample(batches())) {
    createGraph(batch);
    const owners = (ends) => ends.map((node) => batch.graphOfNode[node]);
    expect(owners(batch.source)).toEqual(owners(batch.target));
  }
  expect(smallest(batches(), (batch) => batch.graphs > 1).graphOfNode).toEqual([0, 1]);
});

describe("tensors", () => {
  const [node, edge] = [axis("node"), axis("edge")];
  const arbitrary = tensors([[node, axis("width", 2)], { axes: [edge], into: node }, [edge]]);

  test("share the lengths of data axes, which are sometimes empty", async () => {
    const lengths = new Set();
    for (const [h, source, weight] of sample(arbitrary, 40)) {
      const { shape } = await evaluate(h.gather(source).mul(weight), { backend: "reference" });
      lengths.add(shape[0]);
    }
    expect(lengths).toContain(0);
    expect(Math.max(...lengths)).toBeGreaterThan(8);
  });

  test("shrink to short axes and whole numbers", () => {
    const valueOf = ({ node }) => node.op.leaf.value;
    const [h, , weight] = smallest(arbitrary, ([, , w]) => valueOf(w).shape[0] >= 2).map(valueOf);
    expect([h.shape, weight.shape]).toEqual([[1, 2], [2]]);
    expect(weight.data.every(Number.isInteger)).toBe(true);
  });
});
