/** Each statistic is held to about 4 standard errors. The seeds are fixed, so none can flake. */
import { axis, evaluate, input, randomKey, tensor } from "arcgrad";
import { expect, test } from "vitest";
import { expectClose, flat, meanOf, sessionFor, valuesOf } from "../support/values.js";

const DRAWS = 10_000;
const ERROR = 4 / Math.sqrt(DRAWS);
const [draw, few] = [axis("draw", DRAWS), axis("few", 5)];
const key = randomKey(1);

const moment = (values, power) => meanOf(values.map((value) => value ** power));
const correlation = (a, b) => 12 * meanOf(a.map((value, k) => (value - 0.5) * (b[k] - 0.5)));

function expectEven(values, kinds) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const expected = values.length / kinds;
  expect(counts.size).toBe(kinds);
  for (const count of counts.values()) {
    expect(Math.abs(count - expected)).toBeLessThan(4 * Math.sqrt(expected));
  }
}

test("uniform numbers fill the open unit interval evenly", async () => {
  const values = await valuesOf(key.uniform([draw]));
  expect(values.every((value) => value > 0 && value < 1)).toBe(true);
  expectEven(
    values.map((value) => Math.floor(20 * value)),
    20,
  );
});

test("normal numbers have the first four moments", async () => {
  const values = await valuesOf(key.normal([draw]));
  for (const [power, mean, variance] of [
    [1, 0, 1],
    [2, 1, 2],
    [3, 0, 15],
    [4, 3, 96],
  ]) {
    expect(Math.abs(moment(values, power) - mean)).toBeLessThan(ERROR * Math.sqrt(variance));
  }
});

test("bernoulli follows a probability for each position, and is certain at 0 and 1", async () => {
  const chances = [0, 0.1, 0.5, 0.9, 1];
  const shares = await valuesOf(
    key
      .bernoulli([draw, few], tensor(chances, [few]))
      .toF32()
      .mean(0),
  );
  expectClose(shares, chances, ERROR / 2);
  expect([shares[0], shares[4]]).toEqual([0, 1]);
});

test("choice picks each position equally often", async () => {
  expectEven(await valuesOf(key.choice([draw], few)), 5);
});

test("a permutation is each of the orders equally often", async () => {
  const step = input("step", [], "i32");
  const outputs = key.fold(step).permutation(axis("three", 3));
  const program = await (await sessionFor()).compile({ outputs });
  const orders = [];
  for (let k = 0; k < 600; k++) orders.push(flat(await program.run([step.assign(k)])));
  expect(orders.every((order) => order.toSorted().join() === "0,1,2")).toBe(true);
  expectEven(orders.map(String), 6);
});

test("split keys, their parent, nearby seeds and nearby positions are uncorrelated", async () => {
  const [a, b, c] = key.split(3);
  const keys = [key, a, b, c, a.fold(0), a.fold(1), b.fold(0), randomKey(0), randomKey(2)];
  const streams = await valuesOf(keys.map((each) => each.uniform([draw])));
  const shifted = streams.map((values) => [...values.slice(1), values[0]]);
  streams.forEach((first, k) => {
    for (const second of [...streams.slice(k + 1), ...shifted]) {
      expect(Math.abs(correlation(first, second))).toBeLessThan(ERROR);
    }
  });
});

test("a draw depends on the seed and the position alone", async () => {
  const [again, longer] = [randomKey(1).uniform([few]), key.uniform([axis("item")])];
  const values = await valuesOf([key.uniform([few]), again, longer], { lengths: { item: 9 } });
  expect(values[1]).toEqual(values[0]);
  expect(values[2].slice(0, 5)).toEqual(values[0]);
});

test.each(["native", "webgpu"])("%s draws what the reference draws", async (backend) => {
  const [own, many] = [randomKey(2 ** 32 - 1).fold(7), axis("many", 100)];
  const draws = [own.uniform([many]), own.bernoulli([many], 0.3), own.choice([many], few)];
  const outputs = [own.normal([many]), own.permutation(many), ...draws];
  const [normal, ...exact] = await evaluate(outputs, { backend });
  const [expectedNormal, ...expected] = await valuesOf(outputs);
  expect(exact.map(flat)).toEqual(expected);
  expectClose(normal, expectedNormal, 1e-5);
});

test("bad seeds, counts and probabilities are refused", () => {
  expect(() => randomKey(0.5)).toThrow(/seed must be a whole number/);
  expect(() => key.fold(0.5)).toThrow(/^fold: needs a whole number/);
  expect(() => key.split(-1)).toThrow(/^split: /);
  expect(() => key.bernoulli([few], 1.5)).toThrow(/from 0 to 1, but got 1.5/);
});
