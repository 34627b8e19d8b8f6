import { axis, full, ones, randomKey, scalar, state, tensor } from "arcgrad";
import { denoisingLosses, reverseDiffusion, sde } from "arcgrad/parts";
import { expect, test } from "vitest";
import { termsOf } from "../../src/nn/diffusion/sde.js";
import { expectClose, flat, meanOf, sessionFor, valuesOf } from "../support/values.js";

const varianceOf = (values) => meanOf(values.map((x) => x * x)) - meanOf(values) ** 2;

test("the drift and the diffusion are those of the VP and VE equations", async () => {
  const t = scalar(0.5);
  const [vp, ve] = await valuesOf([termsOf(sde("vp", [0.1, 1]), t), termsOf(sde("ve", [1, 4]), t)]);
  expectClose([vp.f, vp.gSquared], [-0.55 / 2, 0.55]);
  expectClose([ve.f, ve.gSquared], [0, 2 * 2 ** 2 * Math.log(4)]);
  expect(() => sde("vp", [1])).toThrow(/two rising numbers/);
});

test("noised values have the mean and the variance of the process, and padding stays 0", async () => {
  const [draw, mode] = [axis("draw", 4000), axis("mode", 3)];
  const atHalf = { at: (t) => sde("vp", [0.1, 1]).at(t.mul(0).add(0.5)), prior: 1 };
  let noised;
  const diffusion = {
    processes: { y: atHalf },
    masks: { y: tensor([1, 1, 0], [mode]).broadcast([draw, mode]) },
    predictNoise: ({ y }) => ({ y: (noised = y).mul(0) }),
  };
  const { y: loss } = denoisingLosses(diffusion, { y: full([draw, mode], 5) }, randomKey(0));
  const values = await valuesOf({ loss, columns: noised.T });
  const [first, second, padding] = values.columns;
  const kept = Math.exp(-0.1625);
  expectClose(meanOf(first), 5 * Math.sqrt(kept), 0.01);
  expectClose(varianceOf(first), 1 - kept, 0.07);
  expectClose(varianceOf(first.map((x, k) => x + second[k])), 2 * (1 - kept), 0.07);
  expect(padding.every((x) => x === 0)).toBe(true);
  expectClose(values.loss, 1, 0.05);
});

test.each([
  ["vp", 0],
  ["ve", 0],
  ["vp", 0.1],
])("with the exact score, %s at an snr of %d recovers a Gaussian", async (kind, snr) => {
  const [mean, variance, steps] = [2, 0.25, 200];
  const [axes, process, t] = [
    [axis("draw", 40), axis("value", 100)],
    sde(kind, [0.01, 1]),
    scalar(1),
  ];
  const { scale, deviation } = process.at(t);
  const spread = scale.square().mul(variance).add(deviation.square());
  const predictNoise = ({ y }) => ({ y: y.sub(scale.mul(mean)).mul(deviation).div(spread) });
  const diffusion = { processes: { y: process }, masks: { y: ones(axes) }, predictNoise };
  const [y, made] = [state(axes), state([], 0, "i32")];
  const chain = reverseDiffusion(diffusion, randomKey(0), { steps, snr });
  const next = chain.step({ mean: { y }, noisy: { y } }, made.toF32(), randomKey(1).fold(made));

  const session = await sessionFor({ backend: "native" });
  const marginal = randomKey(2).normal(axes).mul(spread.sqrt()).add(scale.mul(mean));
  await session.set([y.assign(await session.evaluate(marginal))]);
  const updates = [y.becomes(next.noisy.y), made.becomes(made.add(1))];
  const step = await session.compile({ outputs: [], updates });
  for (let k = 0; k < steps; k++) await step.run([t.assign(Math.max(1e-4, 1 - k / (steps - 1)))]);
  const values = flat(await session.read(y));
  expectClose(meanOf(values), mean, 0.02);
  expectClose(varianceOf(values), variance, 0.08);
});
