import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { axis } from "../../src/ir/axis.js";
import * as ir from "../../src/ir/build.js";
import { add, apply, mul } from "../../src/ir/math.js";
import { withOrigin } from "../../src/ir/origin.js";
import { printProgram } from "../../src/ir/print.js";
import { trackedUpdates } from "../../src/ir/program.js";
import { fixedSize } from "../../src/ir/size.js";
import { substitute, topologicalOrder } from "../../src/ir/traverse.js";

const [node, edge, width] = [axis("node"), axis("edge"), axis("width", 4)];
const leaf = (axes, type = {}) =>
  ir.leaf({ role: "input", label: "x" }, { dtype: "f32", axes, ...type });
const [x, y] = [leaf([node, width]), leaf([node, width])];
const source = leaf([edge], { dtype: "i32", into: node });

test("equal expressions are one node, while leaves and aliases stay apart", () => {
  expect(mul(add(x, 1), y)).toBe(mul(add(x, 1), y));
  expect(x).not.toBe(y);
  expect(ir.alias(x)).not.toBe(ir.alias(x));
  expect(ir.constant(1, "f32")).not.toBe(ir.constant(1, "i32"));
});

test("an index stays one through a gather and a view, and not through arithmetic", () => {
  expect(ir.gather(source, leaf([width], { dtype: "i32", into: edge })).into).toBe(node);
  expect(ir.view(source, [width, edge], [1]).into).toBe(node);
  expect(add(source, 1).into).toBeUndefined();
});

test("a window is inside only if it is so at every size", () => {
  const isInside = (position, length, offset) =>
    ir.window(x, position, axis("part", length), fixedSize(offset)).op.inside;
  expect([isInside(1, 3, 1), isInside(1, 3, 2), isInside(1, 3, -1), isInside(0, 1, 0)]).toEqual([
    true,
    false,
    false,
    false,
  ]);
});

test.each([
  [
    () => add(x, leaf([edge, width])),
    /add: the axes \[node, width=4\] and \[edge, width=4\] differ/,
  ],
  [() => apply("exp", source), /exp: needs f32/],
  [() => ir.view(x, [width, node], [0, 1]), /view: .* does not fit/],
  [() => ir.reshape(x, [node]), /differ in their number of elements/],
  [() => ir.reduce("sum", x, [0, 0]), /not distinct positions/],
  [() => ir.contract(x, ["i", "k"], y, ["k", "j"], ["i", "j"]), /product: /],
  [() => ir.gather(leaf([edge]), source), /gather: the index points into node/],
  [() => ir.segment("sum", x, source), /sumBy: .*first axes must be the index's/],
])("an ill-typed node is refused with the line that built it: %#", (build, message) => {
  expect(build).toThrow(message);
  expect(build).toThrow(/nodes\.test\.ts:\d+/);
});

test("a program prints one line for each node, inputs first", () => {
  expect(printProgram([ir.reduce("max", ir.gather(x, source), [1])]).split("\n")).toEqual([
    '%0: f32[node, width=4] = input "x"',
    '%1: index<node>[edge] = input "x"',
    "%2: f32[edge, width=4] = gather(%0, %1)",
    "%3: f32[edge] = max{1}(%2)",
    "return %3",
  ]);
});

test("walks and substitutions go deeper than the stack", () => {
  const tower = (base) =>
    Array.from({ length: 20_000 }).reduce((below) => apply("neg", below), base);
  const [top, wanted] = withOrigin(x.origin, () => [tower(x), tower(y)]);
  expect(topologicalOrder([top])).toHaveLength(20_001);
  expect(substitute([top], new Map([[x, y]]))[0] === wanted).toBe(true);
});

test("a state that is tracked twice advances twice", () => {
  const state = leaf([node, width]);
  const roots = [x, y].map((value) => ir.track(value, state, value, add));
  expect(trackedUpdates(roots).get(state)).toBe(add(add(state, x), y));
});

test("an axis lives as long as something uses it, and no longer", async () => {
  setFlagsFromString("--expose-gc");
  const unused = new WeakRef(axis("unused", 3));
  const user = leaf([axis("used", 3)]);
  // A WeakRef keeps its target until the turn ends.
  await setImmediate();
  runInNewContext("gc")();
  expect(unused.deref()).toBeUndefined();
  expect(axis("used", 3)).toBe(user.axes[0]);
  const again = axis("unused", 3);
  await setImmediate();
  expect(axis("unused", 3)).toBe(again);
});
