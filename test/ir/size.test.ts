import fc from "fast-check";
import { expect, test } from "vitest";
import { addSizes, evaluateSize, fixedSize, fixedValue, multiplySizes } from "../../src/ir/size.js";
import { sameSize, subtractSizes, surelyAtLeast, variableSize } from "../../src/ir/size.js";

const names = ["n", "e", "n*e", "a+b"];
const term = fc
  .tuple(fc.integer({ min: -3, max: 5 }), fc.array(fc.constantFrom(...names), { maxLength: 2 }))
  .map(([factor, variables]) => multiplySizes(fixedSize(factor), ...variables.map(variableSize)));
const size = fc.array(term, { maxLength: 3 }).map((terms) => addSizes(...terms));
const lengths = fc.array(fc.nat(9), { minLength: names.length, maxLength: names.length });
const valueAt = (bound) => (x) => evaluateSize(x, (name) => bound[names.indexOf(name)]);
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 300 });

test("arithmetic on sizes is arithmetic on their values", () =>
  holds(size, size, size, lengths, (a, b, c, bound) => {
    const value = valueAt(bound);
    return value(subtractSizes(multiplySizes(a, b), c)) === value(a) * value(b) - value(c);
  }));

test("equal polynomials are the same size, however they were built", () =>
  holds(size, size, size, (a, b, c) =>
    sameSize(multiplySizes(a, addSizes(b, c)), addSizes(multiplySizes(c, a), multiplySizes(b, a))),
  ));

test("surelyAtLeast is never wrong", () =>
  holds(
    size,
    size,
    lengths,
    (a, b, bound) => !surelyAtLeast(a, b) || valueAt(bound)(a) >= valueAt(bound)(b),
  ));

test("a name that looks like a formula is not that formula", () => {
  expect(sameSize(variableSize("n*e"), multiplySizes(variableSize("n"), variableSize("e")))).toBe(
    false,
  );
  expect(fixedValue(variableSize("3"))).toBeUndefined();
  expect(sameSize(variableSize("3"), fixedSize(3))).toBe(false);
});
