import { axis, customGradient, dropout, gatLayer, hostCall, randomKey, relu } from "arcgrad";
import { tensor, training, where } from "arcgrad";
import { CheckError, checkGradients, runChecks, tensors } from "arcgrad/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import planted from "../../examples/wrong-derivative.js";
import { forwardRules } from "../../src/autodiff/rules.js";

const row = axis("row", 3);
const at = (...values) => ({ inputs: [tensor(values, [row])] });
const anywhere = { inputs: tensors([[axis("row")]]) };
const squareWith = (slope) =>
  customGradient(
    (x) => x.square(),
    (g, [x]) => [g.mul(slope(x))],
  );

describe("a wrong derivative", () => {
  test("in a message function shrinks to at most 3 nodes, and can be replayed", async () => {
    for (const seed of [0, 1, 2]) {
      const error = await checkGradients(planted, { seed }).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(CheckError);
      const [{ counterexample, replay, message }] = error.reports;
      expect(counterexample.features.length).toBeLessThanOrEqual(3);
      expect(message).toMatch(/respect to encode\.\w+\[[\d, ]+\] is[^]*wrong-derivative\.ts:\d+/);
      expect(error.message).toContain(`{ seed: ${seed}, replay: "${replay.replay}" }`);
      const again = await runChecks(planted, { ...replay, only: ["gradients"] });
      expect(again).toMatchObject([{ runs: 1, counterexample, message }]);
    }
  });

  test("is narrowed to one element, with both values and the line", async () => {
    const f = squareWith((x) => where(x.greater(2), x.mul(3), x.mul(2)));
    await expect(checkGradients(f, at(1, 4, -1))).rejects.toThrow(
      /output\[1\] with respect to input0\[1\] is\s+12 by reverse mode, but\s+8 by central[^]*customGradient, at .*gradients.test.ts/,
    );
  });

  test("is caught when it is off by one part in 10,000, at any scale", async () => {
    const f = squareWith((x) => x.mul(2.0002));
    for (const scale of [1e-9, 1, 1e9]) {
      await expect(checkGradients(f, at(scale, 2 * scale, -scale))).rejects.toThrow(
        "by reverse mode",
      );
    }
  });

  test("is caught when it is zero, also beside a stop-gradient of the same tensor", async () => {
    const lost = squareWith((x) => x.mul(0));
    const f = (x) => lost(x).add(x.stopGradient().square());
    await expect(checkGradients(f, anywhere)).rejects.toThrow(/ 0 by reverse mode/);
  });

  test("of a host call is caught", async () => {
    const twice = (x) =>
      hostCall("twice", [x.stopGradient()], [[row]], ([v]) => [v.data.map((u) => 2 * u)])[0];
    const withSlope = (slope) => customGradient(twice, (g) => [g.mul(slope)]);
    await checkGradients(withSlope(2), at(1, 2, 3));
    await expect(checkGradients(withSlope(3), at(1, 2, 3))).rejects.toThrow("2 by central");
  });

  test("is caught among elements that sit on kinks", async () => {
    const f = (x) => squareWith((u) => u)(relu(x));
    await expect(checkGradients(f, at(0, 0, 1))).rejects.toThrow("input0[2] is");
  });

  test("of second order is caught on request", async () => {
    const f = customGradient(
      (x) => x.pow(3),
      (g, [x]) => [g.mul(x).mul(x.stopGradient()).mul(3)],
    );
    await checkGradients(f, anywhere);
    await expect(checkGradients(f, { ...anywhere, order: 2 })).rejects.toThrow("of grad(input0)");
  });

  test("in forward mode alone is caught by the identity with reverse mode", async () => {
    const { reduce } = forwardRules;
    onTestFinished(() => void (forwardRules.reduce = reduce));
    forwardRules.reduce = () => undefined;
    await expect(checkGradients((x) => x.sum(), at(1, 2, 3))).rejects.toThrow(
      /0 by forward mode[^]*that of sum/,
    );
  });
});

describe("a right derivative passes", () => {
  test("for a layer in one line, to second order", async () => {
    const layer = gatLayer(axis("feature", 3), axis("out", 4), { heads: 2 });
    expect(await checkGradients(layer, { order: 2, runs: 6 })).toMatchObject([{ held: 6 }]);
  });

  test.each(
    Object.entries({
      "a fixed key": (x) => dropout(x, 0.5, training(randomKey(1))).sin(),
      "a straight-through estimator": (x) => x.add(x.floor().sub(x).stopGradient()).square(),
      "kinks and ties": (x) => [relu(x), x.abs(), x.max(), x.maximum(1), x.gather(x.argsort())],
      "high curvature": (x) => x.mul(1e3).tanh().add(x.mul(1e3).sin()),
      "a derivative that cancels": (x) => x.sub(x.mean()).sum(),
    }),
  )("with %s", async (_, f) => {
    const [{ held }] = await checkGradients(f, anywhere);
    expect(held).toBeGreaterThan(10);
  });

  test("just beside a kink", async () => {
    expect(await checkGradients(relu, at(3e-6, -3e-6, 1))).toMatchObject([{ held: 2 }]);
  });
});

describe("nothing passes for want of a comparison", () => {
  test.each([
    ["every element is on a kink", relu, at(0, 0, 0), "met a kink"],
    ["no gradient flows", (x) => x.stopGradient(), anywhere, "no gradient reaches"],
    ["the value is NaN", (x) => x.log(), at(-1, 1, 2), "not finite"],
    ["rounding hides the slope", (x) => x.add(1e12), at(1, 2, 3), "lost in rounding"],
    [
      "one input is always on a kink",
      (x, y) => x.add(y.abs()),
      { inputs: [...at(1, 2, 3).inputs, ...at(0, 0, 0).inputs] },
      "No input tested the derivative of output with respect to input1",
    ],
    [
      "no input fits",
      gatLayer(axis("feature", 5), row),
      {},
      /No input could be checked.*feature=5/,
    ],
  ])("%s", async (_, f, options, message) => {
    await expect(checkGradients(f, options)).rejects.toThrow(message);
  });
});

test.each([
  [{ runs: 0 }, "runs must be a whole number"],
  [{ order: 1.5 }, "order must be a whole number"],
  [{ replay: "a" }, "replay must look like"],
  [{ replay: "0:999:999" }, "nothing to replay"],
  [{ only: ["speed"] }, "only must list some of finite"],
  [{ inputs: 3 }, "inputs must be a list"],
])("the option %j is refused", async (options, message) => {
  await expect(runChecks((graph) => graph.x, options)).rejects.toThrow(message);
});
