import { createGraph, degree, edgeSoftmax, meanWeights, normalizeFeatures } from "arcgrad";
import { propagate, symmetricWeights, tensor, withSelfLoops } from "arcgrad";
import { describe, expect, test } from "vitest";
import { expectClose, sessionFor, valuesOf } from "../support/values.js";

// Node 0 only sends, node 2 has a self-loop, node 3 is alone, and the last edge is dropped.
const arrays = {
  features: [
    [1, -3],
    [2, 0],
    [0, 0],
    [0, 5],
  ],
  source: [0, 2, 1, 2, 1],
  target: [1, 1, 2, 2, 0],
  weight: [1, 3, 4, 5, 0],
};

describe.each([false, true])("with sparse: %s", (sparse) => {
  const graph = createGraph(arrays, { sparse });

  test("messages flow from source to target, by weight", async () => {
    const sums = [
      [0, 0],
      [1, -3],
      [8, 0],
      [0, 0],
    ];
    expect(await valuesOf([propagate(graph, graph.x), degree(graph)])).toEqual([
      sums,
      [0, 4, 9, 0],
    ]);
  });

  test("features are scaled by their absolute sum, and a zero row stays zero", async () => {
    expect(await valuesOf(normalizeFeatures(graph).x)).toEqual([
      [0.25, -0.75],
      [1, 0],
      [0, 0],
      [0, 1],
    ]);
  });

  test("a compiled program takes other graphs, down to one with no nodes", async () => {
    const outputs = propagate(withSelfLoops(graph), graph.x).sumBy(graph.graphOfNode);
    const program = await (await sessionFor()).compile({ outputs });
    const run = async (other) => (await program.run(graph.assign(other))).toArray();
    const batch = {
      features: [
        [1, 2],
        [0, 4],
        [7, 0],
      ],
      source: [0],
      target: [1],
    };
    expect(await run({ ...batch, graphs: 3, graphOfNode: [0, 0, 2] })).toEqual([
      [2, 8],
      [0, 0],
      [7, 0],
    ]);
    const features = { rows: 0, columns: 2, values: new Float32Array() };
    expect(await run({ features, source: [], target: [] })).toEqual([[0, 0]]);
    await expect(run({ ...batch, features: [[1], [2]] })).rejects.toThrow(/built for 2 features/);
  });
});

const graph = createGraph(arrays);

test("every node gets exactly one self-loop of weight 1, however often that is asked", async () => {
  const once = withSelfLoops(graph);
  expect(await valuesOf([once, withSelfLoops(once)].map(degree))).toEqual([
    [1, 5, 5, 1],
    [1, 5, 5, 1],
  ]);
});

test("normalised weights use incoming degrees, and are 0 where there is none", async () => {
  expectClose(await valuesOf(meanWeights(graph).weight), [1 / 4, 3 / 4, 4 / 9, 5 / 9, 0]);
  expectClose(await valuesOf(symmetricWeights(graph).weight), [0, 3 / 6, 4 / 6, 5 / 9, 0]);
});

test("edgeSoftmax survives huge scores, and gives dropped edges nothing", async () => {
  const scores = tensor([1e4, 1e4 + Math.log(3), -1e4, -1e4, 1e9], [graph.edge]);
  expectClose(await valuesOf(edgeSoftmax(graph, scores)), [0.25, 0.75, 0.5, 0.5, 0]);
});

const entries = (row, column) => ({ rows: 4, columns: 2, row, column, values: [1, 1] });

test.for([
  [/source\[1\] is 4, which is none of the 4 nodes; .* 0 to 3/, { source: [0, 4, 0, 0, 0] }],
  [/target\[0\] is -1/, { target: [-1, 0, 0, 0, 0] }],
  [/target\[0\] is 0.5/, { target: [0.5, 0, 0, 0, 0] }],
  [/target has 1 entries, but needs 5/, { target: [0] }],
  [/but source is not one/, { source: undefined }],
  [/weight\[2\] is -1/, { weight: [1, 1, -1, 1, 1] }],
  [/node 1 has the feature value NaN/, { features: [[0], [NaN], [0], [0]] }],
  [/data\[1\] should have 1 entries/, { features: [[0], [0, 0], [0], [0]] }],
  [/row 3, column 1 twice/, { features: entries([3, 3], [1, 1]) }],
  [/features.column\[1\] is 2/, { features: entries([0, 1], [0, 2]) }],
  [
    /graphOfNode\[3\] is 2, which is none of the 2 graphs/,
    { graphs: 2, graphOfNode: [0, 0, 1, 2] },
  ],
  [/graphs must be their number, but is 1.5/, { graphs: 1.5 }],
])("a graph is refused: %s", ([message, change]) => {
  expect(() => createGraph({ ...arrays, ...change })).toThrow(message);
  expect(() => createGraph({ ...arrays, ...change })).toThrow(/graph\.test\.ts:\d+\)$/);
});
