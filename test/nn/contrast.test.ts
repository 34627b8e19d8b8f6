import { axis, contrastLoss, parametersOf, tensor } from "arcgrad";
import { lstm } from "arcgrad/parts";
import { expect, test } from "vitest";
import { expectClose, flat, meanOf, sessionFor, valuesOf } from "../support/values.js";

const { exp, log, log1p, tanh } = Math;
const sum = (values) => meanOf(values) * values.length;
const positives = [1, 0.5, -0.2];
const negatives = [
  [0.1, -1],
  [0.3, 2],
  [0.7, 0],
];
const formulas = {
  jsd: (p, own) => log1p(exp(-p)) + meanOf(own.map((n) => log1p(exp(n)))),
  nce: (p, own) => -log(exp(p) / (exp(p) + sum(own.map(exp)))),
  ntXent: (p, own) => -log(exp(p) / sum(own.map(exp))),
  dv: (p) => log(meanOf(negatives.flat().map(exp))) - p,
};

test.for(Object.keys(formulas))(
  "%s follows its formula, and ignores the diagonal",
  async (name) => {
    const scores = negatives.map((own, k) => own.toSpliced(k, 0, 50));
    const loss = contrastLoss(name, tensor(positives, ["i"]), tensor(scores, ["i", "j"]));
    const expected = meanOf(positives.map((p, k) => formulas[name](p, negatives[k])));
    expectClose(await valuesOf(loss), expected, 1e-7);
    const lone = contrastLoss(name, tensor([1], ["i"]), tensor([[1]], ["i", "j"]));
    expect(Math.abs(await valuesOf(lone))).toBeLessThanOrEqual(1);
  },
);

test("scores that are not square are refused", () => {
  const [p, n] = [tensor(positives, ["i"]), tensor(negatives, ["i", "j"])];
  expect(() => contrastLoss("nce", p, n)).toThrow(/a score for each pair/);
});

test("an LSTM of width 1 follows the recurrence", async () => {
  const [from, inputs] = [axis("from", 1), [0.5, -1, 2]];
  const recur = lstm(from, axis("to", 1));
  const session = await sessionFor({ modules: recur });
  const weights = await session.evaluate(parametersOf(recur));
  let [h, cell] = [0, 0];
  const expected = inputs.map((x) => {
    const [admit, keep, propose, emit] = ["admit", "keep", "propose", "emit"].map((gate) => {
      const read = (name) => flat(weights[`${gate}.${name}`])[0];
      return read("input.weight") * x + read("input.bias") + read("state.weight") * h;
    });
    cell = cell / (1 + exp(-keep)) + tanh(propose) / (1 + exp(-admit));
    return (h = tanh(cell) / (1 + exp(-emit)));
  });
  const outputs = await session.evaluate(recur(inputs.map((x) => tensor([[x]], ["row", from]))));
  expectClose(outputs.map(flat), expected);
});
