import { chooseSplit } from "arcgrad";
import { gcn } from "arcgrad/models";
import { expect, test } from "vitest";
import { started, testBackEnds, testGradient, tinyDataset } from "../support/method-checks.js";
import { trained } from "../support/method-checks.js";
import { expectClose } from "../support/values.js";

testGradient(gcn, {});
testBackEnds(gcn, {});

test("only the first layer is penalised", async () => {
  const [free, penalised] = [
    await started(gcn, { weightDecay: 0 }),
    await started(gcn, { weightDecay: 3 }),
  ];
  const [weights] = Object.values(await free.read(/^first/));
  const penalty = (await penalised.currentLoss()) - (await free.currentLoss());
  expectClose(penalty, (3 * Math.hypot(...weights) ** 2) / 2);
});

test("only the training labels reach the loss", async () => {
  const split = chooseSplit(tinyDataset, "30/30/40", 0);
  async function lossAfterChanging(nodes) {
    const labels = tinyDataset.labels.map((label, node) => (label + nodes.includes(node)) % 4);
    const dataset = { ...tinyDataset, labels, splits: [split] };
    return (await started(gcn, {}, { dataset, split: "public" })).currentLoss();
  }
  const loss = await lossAfterChanging([]);
  expect(await lossAfterChanging([...split.validation, ...split.test])).toBe(loss);
  expect(await lossAfterChanging(split.train)).not.toBe(loss);
});

test("it beats the untrained network by 30 points", async () => {
  expect((await trained(gcn, {})).lead).toBeGreaterThan(30);
});
