import { axis, glorotInit, layer, linear, normalInit, parameter, parametersOf } from "arcgrad";
import { relu, state, tensor, uniformInit } from "arcgrad";
import { variablesOf } from "../../src/dsl/tree.js";
import { expect, test } from "vitest";
import { expectClose, largest, meanOf, valuesOf } from "../support/values.js";

const width = axis("width", 3);
const random = () => parameter([width], uniformInit(1));

test("a variable is named by its first path; data and other things are passed over", () => {
  const shared = linear(width, width, { bias: false });
  const block = layer({ name: random(), mean: state([width]), data: tensor(1, []) }, (x) => x);
  const modules = { layers: [shared, block], again: shared, rate: 0.1, width };
  modules.self = modules;
  expect(Object.keys(parametersOf(modules))).toEqual(["layers.0.weight", "layers.1.name"]);
  expect([...variablesOf(modules).keys()].at(-1)).toBe("layers.1.mean");
  expect(() => parametersOf({ "a.b": random(), a: { b: random() } })).toThrow(/path "a.b"/);
});

test("layer() leaves the function that it is given as it was", () => {
  const inner = linear(width, width);
  const [outer, sloped] = [layer({ gain: random() }, inner), layer({ slope: random() }, relu)];
  expect(Object.keys(parametersOf(outer))).toEqual(["weight", "bias", "gain"]);
  expect(Object.keys(parametersOf({ inner, relu, sloped }))).toEqual([
    "inner.weight",
    "inner.bias",
    "sloped.slope",
  ]);
});

test("the seed and the path decide a starting value, whatever else the model holds", async () => {
  const start = (modules, seed) => valuesOf(modules, { modules, seed });
  const { a, b } = await start({ a: random(), b: random() }, 1);
  expect(a).not.toEqual(b);
  expect((await start({ c: random(), b: random() }, 1)).b).toEqual(b);
  expect((await start({ b: random() }, 2)).b).not.toEqual(b);
});

test("parameters outside the modules differ from each other, and repeat with the seed", async () => {
  const [first, second] = await valuesOf([random(), random()]);
  expect(first).not.toEqual(second);
  expect(await valuesOf([random(), random()])).toEqual([first, second]);
});

test("the initialisers have their stated spread", async () => {
  const [from, to] = [axis("from", 100), axis("to", 200)];
  const makers = [glorotInit(100, 200), normalInit(3)];
  const tensors = [...makers.map((init) => parameter([from, to], init)), linear(from, to).weight];
  const draws = (await valuesOf(tensors)).map((rows) => rows.flat());
  [2 / 300, 9, 1 / 300].forEach((variance, k) => {
    expectClose(meanOf(draws[k].map((value) => value ** 2)), variance, 0.04);
    expect(Math.abs(meanOf(draws[k]))).toBeLessThan(0.03 * Math.sqrt(variance));
  });
  expectClose(largest(draws[2]), 0.1, 1e-3);
});

test("a parameter needs a start", () => {
  expect(() => parameter([width])).toThrow(/^parameter: its start must be a number or/);
});
