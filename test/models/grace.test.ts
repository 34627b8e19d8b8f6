import { grace } from "arcgrad/models";
import { expect, test } from "vitest";
import { growth, started, testBackEnds } from "../support/method-checks.js";
import { testGradient, trained } from "../support/method-checks.js";
import { expectClose } from "../support/values.js";

const tiny = { widths: [4, 3], activation: "prelu", featureDrop: [0, 0] };
const small = { widths: [64, 32], rate: 5e-3, steps: 60 };

testGradient(grace, tiny);
// From seed 1 the gradient of the last bias cancels so far that native too is 6e-4 from f64.
testBackEnds(grace, small, () => true, 2);

test("the loss ignores the order of the views", async () => {
  const lossWith = async (edgeDrop) => (await started(grace, { ...tiny, edgeDrop })).currentLoss();
  expectClose(await lossWith([0, 1]), await lossWith([1, 0]));
});

test("embeddings that are all alike cost log(2N - 1): no node is its own negative", async () => {
  const { variables, currentLoss } = await started(grace, tiny);
  const flattened = variables["project.layers.1.weight"].assign(Array(9).fill(0));
  expectClose(await currentLoss([flattened]), Math.log(2 * 20 - 1));
});

test("twice the nodes take four times the work, but only twice the memory", async () => {
  const { memory, work } = await growth(grace, small);
  expect(work).toBeGreaterThan(3);
  expect(memory).toBeLessThan(2.2);
});

test("it beats the untrained encoder by 5 points", async () => {
  expect((await trained(grace, small)).lead).toBeGreaterThan(5);
});
