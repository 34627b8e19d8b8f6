import { neighbourhoods } from "arcgrad/parts";
import { expect, test } from "vitest";
import { pickGraphs } from "../../src/data/core/batching.js";
import { toDense, toSparse } from "../../src/graph/matrix.js";

// 3 → 2 → 1 → 0, 0 → 2, and 4 → 0 of weight 0. A node's feature is its number plus 1.
const graph = {
  features: { rows: 5, columns: 1, values: Float32Array.of(1, 2, 3, 4, 5) },
  source: Int32Array.of(3, 2, 1, 0, 4),
  target: Int32Array.of(2, 1, 0, 2, 0),
  weight: Float32Array.of(6, 7, 8, 9, 0),
};

function around(node, options, data = graph) {
  const { features, source, target, weight } = pickGraphs(
    { graph: neighbourhoods(data, options) },
    [node],
  );
  const nodes = [...toDense(features).values].map((x) => x - 1);
  return { nodes, edges: [...source].map((from, k) => [nodes[from], nodes[target[k]], weight[k]]) };
}

test("a subgraph has the nodes that reach its centre, and all edges among them", () => {
  const wanted = {
    nodes: [0, 1, 2],
    edges: [
      [1, 0, 8],
      [2, 1, 7],
      [0, 2, 9],
    ],
  };
  expect(around(0, { hops: 2 })).toEqual(wanted);
  expect(around(0, { hops: 2 }, { ...graph, features: toSparse(graph.features) })).toEqual(wanted);
  expect(around(3, { hops: 2 })).toEqual({ nodes: [3], edges: [] });
  expect(around(2, { hops: 0 })).toEqual({ nodes: [2], edges: [] });
});

test("maxNodes keeps the nearest", () => {
  expect(around(0, { hops: 9, maxNodes: 2 })).toEqual({ nodes: [0, 1], edges: [[1, 0, 8]] });
});

test("bad settings and subgraphs that would not fit are refused", () => {
  expect(() => neighbourhoods(graph, { hops: 1.5 })).toThrow(/hops must be a whole number/);
  const [rows, columns] = [500, 400];
  const leaves = Array.from({ length: rows - 1 }, (_, k) => k + 1);
  const star = {
    features: { rows, columns, values: new Float32Array(rows * columns).fill(1) },
    source: Int32Array.from([...leaves, ...leaves.map(() => 0)]),
    target: Int32Array.from([...leaves.map(() => 0), ...leaves]),
  };
  expect(() => neighbourhoods(star, { hops: 2 })).toThrow(/Lower hops or maxNodes/);
});
