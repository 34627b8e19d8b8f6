import { describe, expect, test } from "vitest";
import { index, tensor } from "../../../src/dsl/variable.js";
import { axis } from "../../../src/ir/axis.js";
import { expectAgreement, filled, noise, onWebGpu } from "./support.js";

const allFolds = (x, ...places) => ({
  sum: x.abs().sum(...places),
  max: x.sub(2).max(...places),
  min: x.add(2).min(...places),
});

/** Shuffled edges into nodes of the given degrees. */
function targets(degrees) {
  const sorted = degrees.flatMap((degree, node) => Array(degree).fill(node));
  const keys = noise(sorted.length, 5);
  const shuffled = [...sorted.keys()].sort((a, b) => keys[a] - keys[b]).map((k) => sorted[k]);
  const lengths = { Node: degrees.length };
  return index(Int32Array.from(shuffled), [axis("Edge")], axis("Node"), { lengths });
}

describe.each(["gpu", "cpu"])("reductions on the %s schedule", (schedule) => {
  test.each([
    [{ Row: 37, column: 512 }, [1]],
    [{ Row: 37, column: 7 }, [1]],
    [{ Row: 3, Column: 1001 }, [1]],
    [{ Row: 1001, column: 36 }, [0]],
    [{ row: 300, Column: 5 }, [0]],
    [{ Row: 301, column: 36 }, [0, 1]],
    [{ a: 5, B: 9, c: 6, d: 40 }, [1, 3]],
    [{ Row: 0, column: 8 }, [0]],
    [{ row: 3, B: 2, Column: 0 }, [1, 2]],
  ])("of %o along %j", (lengths, places) =>
    expectAgreement(allFolds(filled(lengths), ...places), { schedule }),
  );

  test("a fold of over 65,535 turns runs to its end", async () => {
    const count = 200_003;
    const x = tensor(Int32Array.from(Array(count).keys()), [axis("Item")], { dtype: "i32" });
    const outputs = [x.remainder(2).sum(), x.max()];
    const values = await onWebGpu(outputs, { schedule, limits: { foldParts: 1 } });
    expect(values.map((value) => value.item())).toEqual([100_001, count - 1]);
  });

  test("max and min keep NaN and infinities", async () => {
    const withOne = (value, rest) => Array(200).fill(rest).with(77, value);
    const rows = [withOne(NaN, 1), withOne(-Infinity, -Infinity), withOne(Infinity, 1)];
    const x = tensor(rows, ["row", "column"]);
    const [max, min] = await onWebGpu([x.max(1), x.min(1)], { schedule });
    expect(max.toArray()).toEqual([NaN, -Infinity, Infinity]);
    expect(min.toArray()).toEqual([NaN, -Infinity, 1]);
  });

  const mixed = Array.from({ length: 300 }, (_, node) => (node % 97 < 2 ? 65 + node : node % 5));
  test.each([
    ["scalars", mixed, {}],
    ["odd rows", mixed, { width: 7 }],
    ["wide rows", mixed, { head: 3, width: 24 }],
    ["rows of a data axis", mixed, { Width: 19 }],
    ["a hub of over 65,535 edges", [2, 70_000, 0], {}],
    ["no edges", [0, 0, 0], { width: 4 }],
  ])("segments of %s", (_, degrees, widths) => {
    const target = targets(degrees);
    const x = filled({ Edge: degrees.reduce((a, b) => a + b), ...widths });
    const outputs = { sum: x.sumBy(target), max: x.sub(2).maxBy(target), min: x.minBy(target) };
    return expectAgreement(outputs, { schedule });
  });

  test("sums have the same bits on every run", async () => {
    const x = filled({ Edge: mixed.reduce((a, b) => a + b), width: 7 });
    const outputs = [x.sumBy(targets(mixed)), x.sum()];
    expect(await onWebGpu(outputs, { schedule })).toEqual(await onWebGpu(outputs, { schedule }));
  });
});

describe("sorting", () => {
  test.each([0, 1, 8, 9, 17, 1000, 4097])("rows of %d values with many ties", (Column) => {
    const x = filled({ Row: 3, Column }).mul(20);
    return expectAgreement({ reals: x.floor().argsort(), integers: x.toI32().argsort() });
  });

  test("-0 equals 0, and NaN of either sign comes last", async () => {
    const x = Float32Array.of(NaN, 0, Infinity, -0, NaN, -Infinity, 0, -1e-30);
    new Uint32Array(x.buffer)[0] = 0xffc00001;
    const order = await onWebGpu(tensor(x, ["item"]).argsort());
    expect(order.toArray()).toEqual([5, 7, 1, 3, 6, 2, 0, 4]);
  });
});
