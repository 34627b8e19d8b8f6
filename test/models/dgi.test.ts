import { dgi } from "arcgrad/models";
import { expect, test } from "vitest";
import { growth, started, testBackEnds } from "../support/method-checks.js";
import { testGradient, trained } from "../support/method-checks.js";
import { expectClose } from "../support/values.js";

const tiny = { widths: [3] };
const small = { widths: [64], rate: 5e-3, steps: 150 };

testGradient(dgi, tiny);
testBackEnds(dgi, small);

test("a critic that knows nothing costs log 2", async () => {
  const { variables, currentLoss } = await started(dgi, tiny);
  expectClose(await currentLoss([variables["critic.weight"].assign(Array(9).fill(0))]), Math.LN2);
});

test("each step shuffles the features anew", async () => {
  const step = await (await started(dgi, { ...tiny, rate: 0 })).compileStep();
  expect((await step.run()).item()).not.toBe((await step.run()).item());
});

test("twice the nodes take about twice the memory and the work", async () => {
  expect(Math.max(...Object.values(await growth(dgi, small)))).toBeLessThan(2.2);
});

test("it beats the untrained encoder by 5 points", async () => {
  expect((await trained(dgi, small)).lead).toBeGreaterThan(5);
});
