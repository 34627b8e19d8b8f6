import { checkGradients } from "arcgrad/testing";
import { describe, expect, test } from "vitest";
import { partials } from "../../src/autodiff/partials.js";
import { forwardRules, reverseRules } from "../../src/autodiff/rules.js";
import { topologicalOrder } from "../../src/ir/traverse.js";
import { conventions, gradientsAt, primitiveCases, scalarCases } from "./cases.js";

const operationsOf = ({ f, inputs }) =>
  topologicalOrder([f(...inputs)].flat().map(({ node }) => node)).map(({ op }) => op);

/** A linear function has no second derivative to compare, so its square is checked as well. */
async function expectDerivatives({ f, inputs }) {
  const squared = (...args) => [f(...args)].flat().map((y) => y.square());
  expect(await checkGradients(f, { inputs, order: 2 })).toMatchObject([{ held: 2 }]);
  expect(await checkGradients(squared, { inputs, order: 2, runs: 1 })).toMatchObject([{ held: 1 }]);
}

describe("both modes agree with differences, to second order", () => {
  test.each(Object.entries(scalarCases))("%s", async (name, example) => {
    expect(operationsOf(example).map(({ fn }) => fn)).toContain(name);
    await expectDerivatives(example);
  });

  test.each(Object.entries(primitiveCases))("%s", async (name, example) => {
    expect(operationsOf(example).map(({ kind }) => kind)).toContain(name.split(" ")[0]);
    await expectDerivatives(example);
  });
});

test("every rule has a case", () => {
  const kinds = new Set(Object.keys(primitiveCases).map((name) => name.split(" ")[0]));
  expect(new Set(Object.keys(scalarCases))).toEqual(new Set(Object.keys(partials)));
  expect(kinds).toEqual(new Set(Object.keys(reverseRules)));
  expect(kinds).toEqual(new Set(Object.keys(forwardRules)));
});

test.each(Object.entries(conventions))("in both modes, %s", async (_, [f, point, gradient]) => {
  expect(await gradientsAt(f, point)).toEqual([gradient, gradient]);
});
