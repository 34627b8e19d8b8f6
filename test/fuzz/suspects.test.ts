/** Results outside the first-order tolerance: those of honest f32 are settled, and wrong ones not. */
import { axis, HostTensor, tensor } from "arcgrad";
import { describe, expect, test } from "vitest";
import { interpret } from "../../src/backends/reference/interpret.js";
import { range } from "../../src/ir/axis.js";
import { is } from "../../src/ir/node.js";
import { rootsOf } from "../../src/ir/program.js";
import { Expectation } from "../support/rounding.js";
import { generateCase } from "./generate.js";
import { contentsFor, extremeContentsFor } from "./leaves.js";

const { fround } = Math;
const sumInF32 = (terms) => terms.reduce((total, term) => fround(total + term), 0);
const vector = (values) => tensor(values, [axis("item", values.length)]);

function verdict(roots, setting, actual) {
  const expected = new Expectation(roots, setting);
  if (!expected.mismatch(actual)) return "passed";
  if (expected.isOnDiscontinuity) return "discarded";
  return expected.isSettled(actual) ? "settled" : "failed";
}

const ownValues = { sizes: new Map(), leafValue: ({ op }) => op.leaf.value };
const verdictOn = ({ node }, value) =>
  verdict([node], ownValues, [new HostTensor(Float64Array.of(value), [])]);

describe("rounding that a first-order model misses is settled, but no more than that", () => {
  const values = range(17).map((k) => fround(50 * Math.sin(k + 1)));

  test("what is left of a cancellation cancels again", () => {
    const x = vector(values);
    const rest = x.sub(x.mean()).sum();
    const spread = vector(values.map(() => 1)).mul(rest);
    const twice = spread.sub(spread.mean()).abs().sum();
    expect(verdictOn(twice, 17 * 2 ** -40)).toBe("settled");
    expect(verdictOn(twice, 1e-2)).toBe("failed");
  });

  test("a sum is computed twice, in two orders", () => {
    const total = vector(values).sum();
    const gap = sumInF32(values) - sumInF32(values.toReversed());
    expect(gap).not.toBe(0);
    expect(verdictOn(total.add(total.neg()), gap)).toBe("settled");
    expect(verdictOn(total.add(total.neg()), 1e-3)).toBe("failed");
  });

  test("two values that are one number in f32 are subtracted", () => {
    const saturated = vector([4.1, 4.2]).erf();
    const difference = saturated.max().sub(saturated.min());
    expect(verdictOn(difference, 0)).toBe("settled");
    expect(verdictOn(difference, 1e-5)).toBe("failed");
  });

  test("the cosine of a huge sum is computed in f64, in another order", () => {
    const terms = values.map((value) => fround(value * 1e6) + 1 / 3);
    const root = vector(terms).mul(Math.PI).sum().cos().node;
    const expected = new Expectation([root], ownValues);
    const isSettled = (error) => {
      const actual = [new HostTensor(Float64Array.of(expected.values[0].item() + error), [])];
      expect(expected.mismatch(actual, 2 ** -48)).toBeDefined();
      return expected.isSettled(actual, 2 ** -48);
    };
    expect([isSettled(1e-6), isSettled(1e-2)]).toEqual([true, false]);
  });

  test("a sum of equal terms rounds the same way every time", () => {
    const terms = Array(5000).fill(fround(1.7));
    const total = vector(terms).sum();
    expect(verdictOn(total, sumInF32(terms))).toBe("settled");
    expect(verdictOn(total, sumInF32(terms.slice(1)))).toBe("failed");
  });

  test("the equal terms of a hub round less luckily in two stretches than in one", () => {
    const terms = Array(1357).fill(fround(1.9293815));
    const hub = vector(terms).mul(0).toI32().clampToIndex(axis("group", 50));
    const total = vector(terms).sumBy(hub).max();
    const inTwo = fround(sumInF32(terms.slice(0, 1024)) + sumInF32(terms.slice(1024)));
    expect(verdictOn(total, inTwo)).toBe("settled");
    expect(verdictOn(total, inTwo - 0.5)).toBe("failed");
  });
});

describe.each([
  ["ordinary", ({ runs }) => [runs[0], (leaf) => contentsFor(leaf, runs, 0)], 0.9],
  ["extreme", ({ extremeSizes: at }) => [at, (leaf) => extremeContentsFor(leaf, at)], 0.8],
])("on %s values, a wrong kernel is still reported", (_, settingOf, share) => {
  function caseOf(seed) {
    const testCase = generateCase(seed);
    const [sizes, leafValue] = settingOf(testCase);
    const root = rootsOf(testCase.program).findLast(({ dtype }) => dtype === "f32");
    return { roots: root ? [root] : [], setting: { sizes, leafValue } };
  }

  /** Among the first cases whose result the fault changes by more than `least` of itself. */
  function expectReported(faulty, least, wanted) {
    const verdicts = [];
    for (let seed = 0; verdicts.length < 12; seed++) {
      const { roots, setting } = caseOf(seed);
      const [[right], wrong] = [interpret(roots, setting), faulty(roots, setting)];
      const differs = (x, at) => Math.abs(wrong[0].data[at] - x) > least * Math.abs(x);
      if (right?.data.some(differs)) verdicts.push(verdict(roots, setting, wrong));
    }
    const failed = verdicts.filter((each) => each === "failed");
    expect(failed.length / verdicts.length, `${verdicts}`).toBeGreaterThanOrEqual(wanted);
  }

  test("an error of 0.1% in one element", () => {
    const scaled = ({ data, shape }) => {
      const at = data.findLastIndex((x) => x !== 0);
      return new HostTensor(
        data.map((x, k) => (k === at ? 1.001 * x : x)),
        shape,
      );
    };
    expectReported((roots, setting) => interpret(roots, setting).map(scaled), 0, share);
  });

  test("sums and products that drop their last term", () => {
    const dropping = (roots, setting) => {
      const observe = (node, _, [first, ...others]) => {
        if (!is(node, "contract") && node.op.reducer !== "sum") return undefined;
        if (first.data.length === 0 || node.inputs[0] === node.inputs[1]) return undefined;
        const inputs = [new HostTensor(first.data.with(-1, 0), first.shape), ...others];
        const given = (other) => inputs[node.inputs.indexOf(other)];
        return interpret([node], { ...setting, given })[0];
      };
      return interpret(roots, { ...setting, observe });
    };
    expectReported(dropping, 1e-3, share);
  });
});
