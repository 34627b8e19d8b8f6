import { describe, expect, test } from "vitest";
import { eye, where } from "../../../src/dsl/functions.js";
import { randomKey } from "../../../src/dsl/random.js";
import { evaluate } from "../../../src/dsl/sessions/session.js";
import { tensor } from "../../../src/dsl/variable.js";
import { axis } from "../../../src/ir/axis.js";
import { expectEachElement, filled, hasSwiftShader, noise, onWebGpu } from "./support.js";

const reals = (values) => tensor(Float32Array.from(values), [axis("x")]);
const bothSigns = (values) => values.flatMap((x) => [x, -x]);
const special = [0, -0, Infinity, -Infinity, NaN];

const everyMagnitude = Array.from({ length: 1500 }, (_, k) => 10 ** (k / 20 - 37));
const nearOne = everyMagnitude.filter((x) => x > 1e-8 && x < 1).flatMap((x) => [1 + x, 1 - x]);
const quarterTurns = Array.from({ length: 400 }, (_, k) => (k * Math.PI) / 2);
const moderate = [...noise(1000)].flatMap((x) => [3 * x, 100 * x]);
const domain = [
  ...special,
  ...moderate,
  ...bothSigns([...everyMagnitude, ...nearOne, ...quarterTurns]),
];

function allPairs(values, make) {
  const first = values.flatMap((a) => values.map(() => a));
  return [make(first), make(values.flatMap(() => values))];
}

// Drivers differ in what their built-in functions get wrong.
const adapters = [{ name: "the default adapter", adapter: undefined }];
if (hasSwiftShader) adapters.push({ name: "SwiftShader", adapter: "swiftshader" });

describe.each(adapters)("scalar functions on $name", ({ adapter }) => {
  const check = (outputs) => expectEachElement(outputs, { adapter });

  const unary = "exp expm1 log log1p sqrt tanh asinh sigmoid erf sin cos floor abs neg toI32".split(
    " ",
  );
  test.each(unary)("%s is accurate at every magnitude, and at infinity and NaN", (name) =>
    check({ y: reals(domain)[name]() }),
  );

  test("tanh saturates instead of overflowing", async () => {
    const y = await onWebGpu(reals([100, -100, 1e30]).tanh(), { adapter });
    expect(y.toArray()).toEqual([1, -1, 1]);
  });

  test("pow takes negative, zero and infinite bases", () => {
    const values = [...special, ...bothSigns([1, 2, 3, 0.5, 0.999, 2.5, 7, 1e-3, 20])];
    const [a, b] = allPairs(values, reals);
    return check({ y: a.pow(b) });
  });

  test("max, min, logAddExp, division and comparisons handle infinities and NaN", () => {
    const [a, b] = allPairs([...special, ...bothSigns([1, 1e-3, 3, 50, 200, 1e18])], reals);
    const [max, min] = [a.maximum(b), a.minimum(b)];
    const comparisons = { less: a.less(b), lessEqual: a.lessEqual(b), equal: a.equal(b) };
    return check({ max, min, logAddExp: a.logAddExp(b), ratio: a.div(b), ...comparisons });
  });

  test("integers wrap around, and division by zero is defined", () => {
    const values = [0, 1, -1, 7, -7, 46341, 2 ** 31 - 1, -(2 ** 31)];
    const [a, b] = allPairs(values, (data) => tensor(data, [axis("x")], { dtype: "i32" }));
    return check({
      sum: a.add(b),
      difference: a.sub(b),
      product: a.mul(b),
      quotient: a.quotient(b),
      remainder: a.remainder(b),
      magnitude: a.abs(),
      scaled: a
        .mul(65536)
        .mul(65537)
        .add(-(2 ** 31)),
      byZero: a.quotient(0).add(b.remainder(0)),
      byMinusOne: a.quotient(-1),
    });
  });

  test("a literal may be infinite or out of the range of f32", () => {
    const x = filled({ Row: 5 });
    const [row] = x.axes;
    const masked = where(eye(row), -Infinity, x.broadcast([row, row], [1]));
    return check({
      masked,
      weights: masked.exp(),
      total: masked.logSumExp(1),
      huge: x.mul(1e300),
      tiny: x.mul(1e-300),
      largest: x.minimum(3.4028234663852886e38).maximum(-Infinity),
    });
  });

  test("random draws equal the reference's bit for bit", async () => {
    const draw = axis("draw", 1001);
    const key = randomKey(2 ** 32 - 5).fold(3);
    const outputs = [key.uniform([draw]), key.choice([draw], draw), key.permutation(draw)];
    const expected = await evaluate(outputs, { backend: "reference" });
    const actual = await onWebGpu(outputs, { adapter });
    expect(actual.map((x) => x.toArray())).toEqual(expected.map((x) => x.toArray()));
  });
});
