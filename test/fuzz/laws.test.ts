import { expect, test } from "vitest";
import { openDevice } from "../../src/backends/open.js";
import { perRow } from "../../src/dsl/rows.js";
import { range } from "../../src/ir/axis.js";
import { checkLaws, laws, slopeOf } from "./laws.js";
import { Tally } from "./tally.js";

const wasm = await openDevice("wasm");
const seeds = range(100);

test.each(["native", "wasm"])("the laws hold on %s", async (backend) => {
  expect((await checkLaws(seeds, await openDevice(backend))).flat()).toEqual([]);
});

test.each([
  ["the slope of logSumExp", (x) => x.sub(perRow(x.logSumExp(1), x)).exp()],
  ["the slope of pow(-2)", slopeOf((x) => x.mul(0).add(1).div(x.mul(x)))],
  ["softplus", (x) => x.exp().log1p()],
])("%s by a formula that is right only for real numbers breaks its law", async (name, f) => {
  const planted = { ...laws.find((law) => law.name === name), f };
  const tally = new Tally();
  const found = await checkLaws(seeds, wasm, [planted]);
  found.forEach((breaches, seed) => tally.addBreaches(seed, breaches));
  expect(tally.isClean).toBe(false);
  expect(tally.summary()).toContain(`Broken laws: ${name}.`);
});
