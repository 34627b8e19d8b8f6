import { expect, test } from "vitest";
import { HostRandom } from "../../src/data/core/host-random.js";
import { meanAndDeviation } from "../../src/eval/metrics.js";

test.each([
  ["uniform", 0.5, Math.sqrt(1 / 12)],
  ["normal", 0, 1],
])("%s draws have the right mean and deviation", (kind, mean, deviation) => {
  const random = new HostRandom(1);
  const found = meanAndDeviation(Array.from({ length: 400_000 }, () => random[kind]()));
  expect(found.mean).toBeCloseTo(mean, 2);
  expect(found.deviation).toBeCloseTo(deviation, 2);
});

test("consecutive seeds give every order equally often", () => {
  const counts = {};
  for (let seed = 0; seed < 6000; seed++) {
    const order = new HostRandom(seed).permutation(3).join("");
    counts[order] = (counts[order] ?? 0) + 1;
  }
  expect(Object.keys(counts).sort()).toEqual(["012", "021", "102", "120", "201", "210"]);
  for (const count of Object.values(counts)) expect(Math.abs(count - 1000)).toBeLessThan(100);
});

test("a seed is a whole number", () => {
  expect(() => new HostRandom(0.5)).toThrow("whole number");
});
