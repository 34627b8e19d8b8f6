import { axis, randomKey } from "arcgrad";
import { hostEigen, HostRandom, laplacianEigen, randomNonEdges } from "arcgrad/parts";
import { graphEigen } from "../../src/numerics/graph-eigen.js";
import { expect, test } from "vitest";
import { leadingVectors } from "../../src/numerics/host-sparse-eigen.js";
import { batchOf, clique, path, ring } from "../support/graph-sets.js";
import { expectClose, sessionFor, valuesOf } from "../support/values.js";

const mode = axis("mode", 5);

test("some of the modes are the start of all of them", () => {
  const matrix = Array.from({ length: 81 }, (_, k) => Math.sin(k * k));
  const [all, some] = [hostEigen(matrix), hostEigen(matrix, { modes: 2 })];
  expect(some).toEqual({ values: all.values.slice(0, 2), vectors: all.vectors.slice(0, 18) });
  expect(() => hostEigen(matrix, { modes: -1 })).toThrow(/modes must be/);
});

test("large rings have each value twice, and a small graph is padded with zeros", async () => {
  const graph = batchOf([ring(200), path(2)]);
  const waves = [0, 1, 1, 2, 2].map((k) => Math.cos((2 * Math.PI * k) / 200));
  const [ofRing, ofEdge] = await valuesOf(laplacianEigen(graph, mode).values);
  expectClose(
    ofRing,
    waves.map((wave) => 1 - wave),
  );
  expectClose(ofEdge, [0, 2, 0, 0, 0]);
  expectClose(
    (await valuesOf(graphEigen(graph, mode).values))[0],
    waves.map((wave) => -2 * wave),
  );
});

test("the sparse solver finds the vectors of the dense one", () => {
  const [size, random] = [120, new HostRandom(3)];
  const [row, column] = [0, 1].map(() => new Int32Array(500).map(() => random.below(size)));
  const value = new Float64Array(500).map(() => random.normal());
  const dense = new Float64Array(size * size);
  value.forEach((entry, k) => (dense[row[k] * size + column[k]] += entry));
  const { vectors } = hostEigen(dense, { descending: true, modes: 4 });
  const found = leadingVectors({ size, row, column, value }, 4);
  expectClose([...found].map(Math.abs), [...vectors].map(Math.abs), 1e-7);
});

test.for([
  ["a star", Array.from({ length: 99 }, (_, k) => [0, k + 1]), [0, 1, 1, 1, 1]],
  [
    "many components",
    Array.from({ length: 30 }, (_, k) => clique(3, 3 * k)).flat(),
    [0, 0, 0, 0, 0],
  ],
  ["lone nodes", [[98, 99]], [0, 1, 1, 1, 1]],
])("the sparse solver copes with %s, which has few distinct values", async ([, edges, values]) => {
  const found = await valuesOf(laplacianEigen(batchOf([edges]), mode).values.add(1));
  expectClose(
    found,
    values.map((value) => value + 1),
  );
});

test("what is remembered is not given for other weights", async () => {
  const graph = batchOf([ring(6)]);
  const [kept, fresh] = [true, false].map((remember) => laplacianEigen(graph, mode, { remember }));
  const program = await (await sessionFor()).compile({ outputs: { kept, fresh } });
  for (const first of [1, 3, 1]) {
    const found = await program.run([graph.weight.assign([first, ...Array(11).fill(1)])]);
    expect(found.kept).toEqual(found.fresh);
  }
});

test("random non-edges are new, distinct, listed both ways and within one graph", async () => {
  const graph = batchOf([clique(4), ...Array(10).fill(ring(5))]);
  const listed = async ({ source, target, weight }) => {
    const [from, to, weights] = await valuesOf([source, target, weight]);
    return from.map((end, k) => [end, to[k]]).filter((_, k) => weights[k] > 0);
  };
  const [old, added] = [await listed(graph), await listed(randomNonEdges(graph, randomKey(0)))];
  const owner = await valuesOf(graph.graphOfNode);
  expect(added.length).toBeGreaterThan(20);
  expect(new Set([...old, ...added].map(String)).size).toBe(old.length + added.length);
  expect(added.filter(([a, b]) => a === b || owner[a] !== owner[b])).toEqual([]);
  expect(added.map(([a, b]) => [b, a]).sort()).toEqual(added.sort());
});
