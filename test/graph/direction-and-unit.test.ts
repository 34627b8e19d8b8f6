import { centrality, createGraph, dropEdges, evaluate, randomKey } from "arcgrad";
import { randomNonEdges } from "arcgrad/parts";
import { describe, expect, test } from "vitest";

describe.each(["reference", "native", "wasm"])("on %s", (backend) => {
  test("randomNonEdges avoids an edge that runs one way only", async () => {
    const [source, target] = [
      [1, 2, 3, 4, 5, 2, 3, 4, 5, 0],
      [0, 0, 0, 0, 0, 1, 1, 2, 3, 1],
    ];
    const whole = createGraph({ features: Array(6).fill([1]), source, target });
    const drawn = [];
    for (const seed of [0, 1, 2]) {
      const [dropping, pairing] = randomKey(seed).split(2);
      const graph = dropEdges(whole, 0.2, dropping);
      const others = randomNonEdges(graph, pairing);
      const tensors = [graph.weight, others.source, others.target, others.weight];
      const [own, from, to, kept] = (await evaluate(tensors, { backend })).map(({ data }) => [
        ...data,
      ]);
      const edges = source.map((end, k) => `${end} ${target[k]}`).filter((_, k) => own[k] > 0);
      const pairs = from.map((end, k) => `${end} ${to[k]}`).filter((_, k) => kept[k] > 0);
      expect(pairs.filter((pair) => edges.includes(pair))).toEqual([]);
      drawn.push(...pairs);
    }
    expect(drawn.length).toBeGreaterThan(0);
  });

  test.each([1e-4, 1e4])("eigenvector centrality is the same with weights of %f", async (unit) => {
    const path = { source: [0, 1, 1, 2], target: [1, 0, 2, 1], weight: Array(4).fill(unit) };
    const graph = createGraph({ features: Array(3).fill([1]), ...path });
    const { data } = await evaluate(centrality(graph, "eigenvector"), { backend });
    expect([...data]).toEqual([0.5, Math.SQRT1_2, 0.5].map((value) => expect.closeTo(value, 5)));
  });
});
