import { axis, customGradient, linear, method, softmax, tensor } from "arcgrad";
import {
  checkAll,
  checkBackends,
  checkFinite,
  checkGradients,
  graphs,
  tensors,
} from "arcgrad/testing";
import fc from "fast-check";
import { expect, test } from "vitest";

const shapes = [[axis("row"), axis("column", 3)]];
const naive = (x) => x.exp().add(1).log();
const warningsOf = async (checking) => (await checking).flatMap(({ warnings }) => warnings);

test("an overflow on extreme values passes with one warning, which names the operation", async () => {
  const only = ["finite", "gradients"];
  const reports = await checkAll((_, x) => naive(x), { only });
  expect(reports.map(({ status, runs }) => [status, runs])).toEqual(Array(2).fill(["passed", 20]));
  expect(await warningsOf(reports)).toEqual([
    expect.stringMatching(
      /^finite holds for ordinary[^]*exp\(.*\) gives Infinity[^]*input: 1 node/,
    ),
  ]);
});

test("a derivative that is wrong only far out draws a warning", async () => {
  const capped = customGradient(
    (x) => x.stopGradient().minimum(6),
    (g) => [g],
  );
  const warnings = await warningsOf(checkGradients(capped, { inputs: tensors(shapes) }));
  expect(warnings).toEqual([expect.stringMatching(/^gradients holds[^]*customGradient/)]);
});

test("a stable function draws none", async () => {
  const options = { inputs: tensors(shapes), backends: ["wasm"] };
  expect(await warningsOf(checkAll(softmax, options))).toEqual([]);
});

test("a stated range is kept to, and extreme values that were asked for can fail", async () => {
  const ranged = tensors(shapes, { range: [-2, 2] });
  expect(await warningsOf(checkFinite(naive, { inputs: ranged }))).toEqual([]);
  const inputs = tensors(shapes, { extreme: true });
  await expect(checkFinite(naive, { inputs })).rejects.toThrow(/gives Infinity/);
});

test("extreme graphs have tiny, huge and masked features, and constant rows", () => {
  const drawn = fc.sample(graphs({ extreme: true }), { seed: 0, numRuns: 60 });
  const rows = drawn.flatMap(({ features }) => features);
  expect(rows.flat().some((x) => x > 0 && x < 1e-20)).toBe(true);
  expect(rows.flat().some((x) => x > 1e5)).toBe(true);
  expect(rows.some((row) => row.includes(-1e9) && row.some((x) => x > 0))).toBe(true);
  expect(rows.some((row) => row.every((x) => x === row[0] && x % 1 !== 0 && x > 0))).toBe(true);
});

test("a method's warnings are passed on once, except those about one generated graph", async () => {
  const warning = method({}, (graph, _, { data }) => {
    const encode = linear(graph.feature, axis("out", 2));
    const embedding = encode(graph.x);
    const warnings = ["Always.", `It has ${data.features.rows} nodes.`];
    return { modules: { encode }, loss: () => embedding.tanh().mean(), embedding, warnings };
  });
  const options = { runs: 6, only: ["finite", "edgeOrder"] };
  expect(await warningsOf(checkAll(warning, options))).toEqual(["Always."]);
});

test("an underflow, which f32 has on every back end, is not blamed on one", async () => {
  const inputs = [tensor([1e-25, 3e-25], [axis("item", 2)])];
  const f = (x) => ({ isLong: x.square().sum().greater(0).toF32(), x });
  await expect(checkBackends(f, { inputs, backends: ["wasm"] })).resolves.toHaveLength(1);
});
