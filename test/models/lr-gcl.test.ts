import { asMatrix, axis, createGraph, dropNodes, evaluate, generateDataset } from "arcgrad";
import { gradients, minimize, openSession, parameter, randomKey, repeat, sgd } from "arcgrad";
import { tensor, train } from "arcgrad";
import { hostEigen, HostRandom } from "arcgrad/parts";
import { concentration, kernelComplexity, kernelSpectrum } from "../../src/models/lr-gcl.js";
import { lowRankAttention, truncatedNuclearNorm } from "../../src/models/lr-gcl.js";
import { lrGcl } from "arcgrad/models";
import { describe, expect, test } from "vitest";

const backend = "reference";
const near = (values, digits = 5) => [...values].map((value) => expect.closeTo(value, digits));
const [row, column] = [axis("row", 7), axis("column", 4)];
const random = new HostRandom(0);
const normal = (count) => Float32Array.from({ length: count }, () => random.normal());
const values = normal(28);
const h = tensor(values, [row, column]);
const kernel = h.matmul(h.T).div(7);

describe("the truncated nuclear norm", () => {
  test("is the tail of the full kernel's spectrum, whatever the basis of the columns", async () => {
    const square = tensor(normal(16), [column, column]);
    const rotation = kernelSpectrum(square).vectors;
    const norms = [h, h.matmul(rotation.T)].map((each) => truncatedNuclearNorm(each, 2));
    const [full, ...found] = await evaluate([kernel, ...norms], { backend });
    const spectrum = hostEigen(full.data, { descending: true }).values;
    const tail = spectrum.slice(2).reduce((sum, value) => sum + value);
    expect(found.map((norm) => norm.item())).toEqual(near([tail, tail]));
  });

  test("is 0 at the rank that it allows", async () => {
    const inner = axis("inner", 2);
    const low = tensor(normal(14), [row, inner]).matmul(tensor(normal(8), [inner, column]));
    const [two, one] = await evaluate(
      [2, 1].map((r) => truncatedNuclearNorm(low, r)),
      { backend },
    );
    expect(two.item()).toBeCloseTo(0, 8);
    expect(one.item()).toBeGreaterThan(0.01);
  });

  test("has the gradient of differences, which spares the leading directions", async () => {
    const gradient = gradients(truncatedNuclearNorm(h, 2), h);
    const leading = kernelSpectrum(h).vectors.slice(0, axis("top", 2));
    const direction = tensor(normal(28), [row, column]);
    const at = (step) => truncatedNuclearNorm(h.add(direction.mul(step)), 2);
    const difference = at(2 ** -12)
      .sub(at(-(2 ** -12)))
      .mul(2 ** 11);
    const outputs = [gradient.mul(direction).sum().sub(difference), gradient.matmul(leading.T)];
    const [error, along] = await evaluate(outputs, { backend });
    expect([error.item(), ...along.data]).toEqual(near(new Array(15).fill(0)));
  });
});

test("low-rank attention equals K H / λ₁, cubes the spectrum and lowers the complexity", async () => {
  const f = lowRankAttention(h);
  const outputs = [f, kernel.matmul(h), kernelSpectrum(h).values, kernelSpectrum(f).values];
  const [found, explicit, before, after] = (await evaluate(outputs, { backend })).map(
    (x) => x.data,
  );
  expect([...found]).toEqual(near(explicit.map((value) => value / before[0])));
  expect([...after]).toEqual(near(before.map((value) => value ** 3 / before[0] ** 2)));
  expect(kernelComplexity(after, 30, 40)).toBeLessThanOrEqual(kernelComplexity(before, 30, 40));
  expect(kernelComplexity([9, 0.25], 4, 4)).toBe(1);
});

test("a dropped node loses its features and its edges, and no other does", async () => {
  const data = generateDataset({ nodes: 20, features: 1, classes: 2 }).graph;
  const view = dropNodes(createGraph(data), 0.4, randomKey(0));
  const [x, weight] = await evaluate([view.x, view.weight], { backend });
  const stays = (e) => Number(x.data[data.source[e]] !== 0 && x.data[data.target[e]] !== 0);
  expect([...weight.data]).toEqual(Array.from(data.source, (_, e) => stays(e)));
  expect(new Set(weight.data)).toEqual(new Set([0, 1]));
});

test("descent on the squared error leaves the residual -(I - ηK)ᵗ Y, equation 9", async () => {
  const [classes, eta, steps] = [axis("class", 2), 0.3, 6];
  const y = tensor([1, 0, 0, 1, 1, 0, 1, 0, 0, 1, 0, 1, 1, 0], [row, classes]);
  const weight = parameter([column, classes], 0);
  const residual = h.matmul(weight).sub(y);
  const loss = residual.square().sum(1).mean().div(2);
  const { updates, state } = minimize({ weight }, { loss, optimizer: sgd(eta) });
  const session = await openSession({ backend, modules: { weight, state } });
  const descend = await session.compile({ outputs: [], updates });
  for (let step = 0; step < steps; step++) await descend.run();
  const predicted = repeat(steps, y.neg(), (r) => r.sub(kernel.matmul(r).mul(eta)));
  const [found, expected] = await session.evaluate([residual, predicted]);
  expect([...found.data]).toEqual(near(expected.data));
});

describe("training", () => {
  const data = generateDataset({
    nodes: 40,
    classes: 2,
    features: 6,
    edgesPerNode: 2,
    signal: 0.8,
    homophily: 0.95,
  });
  const small = { widths: [8], prototypes: 2, rankShare: 0.25, steps: 15, rate: 0.03 };
  const run = (options, corrupt = {}) => {
    const all = { ...small, classifierSteps: 20, ...options };
    return train(lrGcl, data, { backend, split: "25/25/50", corrupt, options: all });
  };
  const rowsOf = ({ embedding }) => tensor(embedding, ["node", "embedding"]);

  test("more weight shrinks the tail, and keeps the leading eigenvalues", async () => {
    const [free, pressed] = [await run({ rankWeight: 0 }), await run({ rankWeight: 20 })];
    expect(pressed.metric.extra.truncatedNorm).toBeLessThan(free.metric.extra.truncatedNorm / 2);
    const spectrum = await evaluate(kernelSpectrum(rowsOf(pressed)).values, { backend });
    expect(spectrum.data[1]).toBeGreaterThan(0.1);
  });

  test("labels lie in the leading eigenvectors, and noise does not", async () => {
    // Half of a class indicator is its mean, a direction that only the last ReLU keeps in the lead.
    const paper = { activateLast: true, prototypeWeight: 1, temperature: 0.4 };
    const result = await run({ ...paper, attention: true, classifierRate: 0.01 });
    expect(result.metric.extra.concentration).toBeGreaterThan(0.6);
    expect(result.metric.test).toBeGreaterThan(80);
    const rows = rowsOf(result);
    const noise = tensor(normal(40 * 50), [rows.axes[0], axis("signal", 50)]);
    const share = await evaluate(concentration(rows, noise, 2).mean(), { backend });
    expect(Math.abs(share.item() - 2 / 40)).toBeLessThan(0.025);
  });

  test("label noise changes the classifier alone, and feature noise the encoder", async () => {
    const noises = [{}, { labelNoise: 0.9 }, { featureNoise: 0.8 }];
    const [clean, labels, features] = await Promise.all(noises.map((n) => run({ steps: 2 }, n)));
    expect(asMatrix(labels.embedding)).toEqual(asMatrix(clean.embedding));
    expect(labels.metric.test).toBeLessThan(clean.metric.test);
    expect(asMatrix(features.embedding)).not.toEqual(asMatrix(clean.embedding));
  });

  test.each([{ rankShare: 0 }, { temperature: 0 }, { prototypes: 0 }])("%j is refused", (options) =>
    expect(run(options)).rejects.toThrow(Object.keys(options)[0]),
  );
});
