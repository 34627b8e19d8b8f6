/** Tiny, huge, constant, tied and masked values, against answers that are worked out by hand. */
import { describe, expect, test } from "vitest";
import { axis, batchNorm, cosine, crossEntropy, div, evaluate, grad, gradients } from "arcgrad";
import { index, input, jvp, layerNorm, logSoftmax, minimize, normalize } from "arcgrad";
import { openSession, randomKey, sgd, softmax, standardize, tensor, training } from "arcgrad";
import { clipByNorm } from "../../src/nn/training/optimizers.js";
import { kMeans } from "../../src/numerics/k-means.js";

const [row, column, pair] = [axis("row"), axis("column", 4), axis("pair", 2)];
const vector = (...values) => tensor(values, ["i"]);
const slope = (f) => grad((x) => f(x).sum());
const mode = training(randomKey(0));
const QUARTERS = [0.25, 0.25, 0.25, 0.25];
const ZEROS = [0, 0, 0, 0];

function powers() {
  const at = [0.02, 50, -0.02];
  const x = vector(...at);
  const inverse = (v) => v.pow(-12);
  const ends = vector(1e-18, 1e18);
  return {
    "slope of a negative power": [slope(inverse)(x), at.map((v) => -12 * v ** -13)],
    "its forward slope": [jvp(inverse, x, vector(1, 1, 1))[1], at.map((v) => -12 * v ** -13)],
    "its curvature": [slope(slope(inverse))(x), at.map((v) => 156 * v ** -14)],
    "slope of 1 / x": [slope((v) => div(1, v))(ends), [-1e36, -1e-36]],
    "slope of rsqrt": [slope((v) => v.rsqrt())(ends), [-0.5e27, -0.5e-27]],
    "its curvature, too": [
      slope(slope((v) => v.rsqrt()))(vector(1e-14, 1e14)),
      [0.75e35, 0.75e-35],
    ],
    "slope of a fractional power": [
      slope((v) => v.pow(-2.5))(vector(1e-10, 1e10)),
      [-2.5e35, -2.5e-35],
    ],
  };
}

function norms() {
  const sizes = [1e-30, 1e-15, 1, 1e25, 1e36];
  const x = tensor(
    sizes.map((size) => [3 * size, 4 * size]),
    ["size", pair],
  );
  const along = tensor([1, 0], [pair]);
  return {
    normalize: [normalize(x), sizes.flatMap(() => [0.6, 0.8])],
    cosine: [cosine(x, x.mul(along)), sizes.map(() => 0.6)],
    "slope of normalize": [
      slope((v) => normalize(v).mul(along))(x)
        .matmul(along)
        .mul(x.matmul(along)),
      sizes.map(() => 0.384),
    ],
    clipping: [clipByNorm([vector(3e25, 4e25)], 5)[0], [3, 4]],
  };
}

function masks() {
  const rows = [
    [-1e9, -1e9, -1e9, -1e9],
    [1e30, 1e30, 0, -Infinity],
    [1e6, 1e6, 1e6, 1e6],
    [-Infinity, -Infinity, -Infinity, -Infinity],
  ];
  const x = tensor(rows, ["case", column]);
  const shares = [QUARTERS, [0.5, 0.5, 0, 0], QUARTERS, ZEROS].flat();
  const first = tensor([1, 0, 0, 0], [column]).broadcast(x.axes);
  const labels = index([0, 0, 0, 0], [x.axes[0]], column);
  const softMaximum = (v) => v.logSumExp(1);
  const bend = [3 / 16, -1 / 16, -1 / 16, -1 / 16];
  return {
    softmax: [softmax(x), shares],
    logSoftmax: [logSoftmax(x).exp(), shares],
    "slope of logSumExp": [slope(softMaximum)(x), shares],
    "forward slope of logSumExp": [jvp(softMaximum, x, first)[1], [0.25, 0.5, 0.25, 0]],
    "curvature of logSumExp": [
      slope((v) => slope(softMaximum)(v).mul(first))(x),
      [bend, [0.25, -0.25, 0, 0], bend, ZEROS].flat(),
    ],
    "slope of crossEntropy": [
      gradients(crossEntropy(x, labels).sum(), x),
      shares.map((share, k) => share - Number(k % 4 === 0)),
    ],
    "slope of logAddExp": [slope((v) => v.logAddExp(v))(vector(-Infinity, -1e9)), [1, 1]],
  };
}

function constants() {
  const levels = [3.3, 123.456, -1e9 / 7, 1e30];
  const x = tensor(Array(1000).fill(levels), [row, column]);
  const flat = tensor(
    levels.map((level) => Array(7).fill(level)),
    [column, "width"],
  );
  const offset = tensor(
    [
      [1e7, 0],
      [1e7 + 1, 1e-20],
      [1e7 + 3, 3e-20],
    ],
    ["few", pair],
  );
  const deviations = [-4, -1, 5];
  const some = tensor(
    [
      [NaN, 1e30],
      [3.3, 1e9],
      [3.3, 1e9],
      [3.3, 1e9],
    ],
    [column, pair],
  );
  const counted = tensor([false, true, true, true], [column], { dtype: "bool" });
  const far = tensor([[1e6], [1e6 + 1], [1e6 + 9], [1e6 + 10]], [column, "one"]);
  const centres = tensor([[1e6 + 3], [1e6 + 6]], [pair, far.axes[1]]);
  const byPopulation = deviations.map((d) => d / Math.sqrt(14));
  const offsetRow = offset.T.gather(index(0, [], pair));
  return {
    "standardize of constants": [standardize(x).abs().max(0), ZEROS],
    "batchNorm of constants": [batchNorm(column)(x, mode).abs().max(0), ZEROS],
    "layerNorm of constants": [layerNorm(flat.axes[1])(flat).abs().max(1), ZEROS],
    "batchNorm of counted constants": [
      batchNorm(pair)(some, mode, counted).slice(column, pair, 1),
      ZEROS,
    ],
    "standardize of an offset and a tiny unit": [
      standardize(offset),
      deviations.flatMap((d) => Array(2).fill(d / Math.sqrt(21))),
    ],
    "batchNorm of an offset": [
      batchNorm(pair)(offset, mode).T.gather(index(0, [], pair)),
      byPopulation,
    ],
    "layerNorm of an offset": [layerNorm(offset.axes[0])(offsetRow), byPopulation],
    "kMeans of an offset": [kMeans(far, pair, centres, { iterations: 1 }).assignment, [0, 0, 1, 1]],
  };
}

function searches() {
  const x = tensor(
    [
      [NaN, 9, 0, 1],
      [1, Infinity, NaN, NaN],
      [2, 7, 7, 2],
    ],
    ["case", column],
  );
  return { argmax: [x.argmax(1), [0, 2, 1]], argmin: [x.argmin(1), [0, 2, 0]] };
}

describe.each(["reference", "native", "wasm", "webgpu"])("on %s", (backend) => {
  test("extreme values give the right answers", async () => {
    const cases = Object.entries({
      ...powers(),
      ...norms(),
      ...masks(),
      ...constants(),
      ...searches(),
    });
    const results = await evaluate(
      cases.map(([, [expression]]) => expression),
      { backend },
    );
    cases.forEach(([name, [, wanted]], k) => {
      const isClose = (got, at) => Math.abs(got - wanted[at]) <= 2e-5 * Math.abs(wanted[at]);
      const got = Array.from(results[k].data, (value, at) =>
        isClose(value, at) ? wanted[at] : value,
      );
      expect.soft(got, name).toEqual(wanted);
    });
  });

  test("batches of fewer than two counted rows leave the running statistics alone", async () => {
    const [x, counted] = [input("x", [row, pair]), input("counted", [row], "bool")];
    const modules = { plain: batchNorm(pair), masked: batchNorm(pair) };
    const loss = modules
      .plain(x, mode)
      .add(modules.masked(x, mode, counted))
      .sum();
    const { updates } = minimize(modules, { loss, optimizer: sgd(0) });
    const session = await openSession({ backend, modules });
    const step = await session.compile({ outputs: [], updates });
    const run = (rows, mask) => step.run([x.assign(rows.flat()), counted.assign(mask)]);
    const read = async ({ running }) =>
      (await Promise.all(Object.values(running).map((each) => session.read(each)))).flatMap(
        ({ data }) => [...data],
      );
    const rows = [
      [1, 10],
      [3, 30],
    ];
    await run(rows, [true, true]);
    const before = await read(modules.plain);
    [0.2, 2, 0.2, 20, 0.1].forEach((wanted, k) => expect(before[k]).toBeCloseTo(wanted, 5));
    await run([[7, 7]], [true]);
    await run([], []);
    expect(await read(modules.plain)).toEqual(before);
    await run(rows, [false, true]);
    await run(rows, [false, false]);
    expect(await read(modules.masked)).toEqual(before);
    await session.close();
  });
});
