import { axis, createGraph, evaluate, nodeSlots, openSession, pool, where } from "arcgrad";
import { expect, test } from "vitest";

const batchOf = (graphOfNode, graphs) => ({
  features: graphOfNode.map((_, node) => [node + 1]),
  source: [],
  target: [],
  graphs,
  graphOfNode,
});
const lists = (values) => values.map(({ data }) => [...data]);

test("nodes go to their graph's slots and back, in batches of any size and order", async () => {
  const graph = createGraph(batchOf([0], 1));
  const { pad, unpad, mask, members } = nodeSlots(graph);
  const session = await openSession({ backend: "wasm" });
  const padded = pad(graph.x);
  const outputs = [padded, mask, unpad(where(mask, padded, Infinity)), padded.sumBy(members)];
  const program = await session.compile({ outputs });
  expect(lists(await program.run(graph.assign(batchOf([2, 0, 2, 2, 0], 3))))).toEqual([
    [2, 5, 0, 0, 0, 0, 1, 3, 4],
    [1, 1, 0, 0, 0, 0, 1, 1, 1],
    [1, 2, 3, 4, 5],
    [1, 2, 3, 4, 5],
  ]);
  const [next] = await program.run(graph.assign(batchOf([0, 1], 2)));
  expect(next.toArray()).toEqual([[[1]], [[2]]]);
  await session.close();
});

test("slots of a fixed number hold the first nodes of each graph", async () => {
  const graph = createGraph(batchOf([0, 0, 0, 1], 2));
  const { pad, unpad } = nodeSlots(graph, axis("slot", 2));
  const outputs = [pad(graph.x), unpad(pad(graph.x))];
  expect(lists(await evaluate(outputs, { backend: "reference" }))).toEqual([
    [1, 2, 4, 0],
    [1, 2, 0, 4],
  ]);
});

test("it refuses what it cannot lay out", () => {
  const graph = createGraph(batchOf([0, 0], 1));
  const graphOfNode = graph.graphOfNode.add(0).clampToIndex(graph.graph);
  expect(() => nodeSlots({ ...graph, graphOfNode })).toThrow(/pass an axis such as/);
  expect(() => nodeSlots(graph).unpad(pool(graph, graph.x))).toThrow(/^unpad: .* must start with/);
});
