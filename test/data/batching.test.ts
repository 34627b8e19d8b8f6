import { expect, test } from "vitest";
import { pickGraphs } from "../../src/data/core/batching.js";
import { generateDataset } from "../../src/data/generators/graphs.js";
import { denseRows } from "./sample-files.js";

const ints = (...values) => Int32Array.from(values);
const dense = { rows: 6, columns: 2, values: Float32Array.of(1, 0, 2, 0, 0, 3, 4, 5, 0, 0, 6, 0) };
const sparse = {
  rows: 6,
  columns: 2,
  row: ints(0, 1, 2, 3, 3, 5),
  column: ints(0, 0, 1, 0, 1, 0),
  values: Float32Array.of(1, 2, 3, 4, 5, 6),
};
// The nodes of the first two graphs alternate, and the third is a lone node.
const setWith = (features) => ({
  name: "toy",
  graph: {
    features,
    source: ints(2, 3, 0, 4, 1, 2),
    target: ints(0, 1, 2, 2, 3, 4),
    weight: Float32Array.of(1, 2, 1, 3, 2, 3),
    graphs: 3,
    graphOfNode: ints(0, 1, 0, 1, 0, 2),
  },
});

test.each([
  ["dense", dense],
  ["sparse", sparse],
])("graphs with %s features come out in the order asked for", (_, features) => {
  const batch = pickGraphs(setWith(features), [1, 2, 0, 1]);
  expect("row" in batch.features).toBe("row" in features);
  expect(denseRows(batch.features).join(" ")).toBe("2,0 4,5 6,0 1,0 0,3 0,0 2,0 4,5");
  expect(batch).toMatchObject({
    graphs: 4,
    graphOfNode: ints(0, 0, 1, 2, 2, 2, 3, 3),
    source: ints(1, 0, 4, 3, 5, 4, 7, 6),
    target: ints(0, 1, 3, 4, 4, 5, 6, 7),
    weight: Float32Array.of(2, 2, 1, 1, 3, 3, 2, 2),
  });
});

test("a missing graph and a single graph are refused", () => {
  expect(() => pickGraphs(setWith(dense), [3])).toThrow(/no graph 3.*0 to 2/);
  expect(() => pickGraphs(generateDataset({ nodes: 8 }), [0])).toThrow(/is one graph/);
});
