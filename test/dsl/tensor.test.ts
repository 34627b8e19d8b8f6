import { inspect } from "node:util";
import { arange, axis, concat, count, div, eye, full, HostTensor, index, oneHot } from "arcgrad";
import { sparse, stack, sub, tensor, where, zeros } from "arcgrad";
import { describe, expect, test } from "vitest";
import { expectClose, valuesOf } from "../support/values.js";

const [row, column, place] = [axis("row", 2), axis("column", 3), axis("place", 3)];
const m = tensor([1, 5, 5, -4, 2, 0], [row, column]);
const [byRow, byColumn] = [tensor([10, 20], [row]), tensor([1, 2, 3], [column])];
const square = tensor([1, 2, 3, 4], [row, row]);
const whole = tensor([-7, 0, 7], [column], { dtype: "i32" });
const toLast = index([2, 2], [row], place);
const nothing = tensor([], [axis("none")]);
const two = axis("two", 2);

// prettier-ignore
const cases = {
  "broadcasting by name": [m.add(byRow).mul(byColumn), [[11, 30, 45], [16, 44, 60]]],
  "the smaller operand first": [byRow.sub(m), [[9, 5, 5], [24, 18, 20]]],
  "operands in different orders": [m.T.add(m), [[2, -8], [10, 4], [10, 0]]],
  "a number on the left": [sub(1, div(6, byColumn)), [-5, -2, -1]],
  "a repeated axis": [square.add(byRow.broadcast([row, row], [1])), [[11, 22], [13, 24]]],
  "whole powers of negative numbers": [m.pow(3).min().add(byColumn.pow(-1).max()), -63],
  "greater and its mirror": [m.greater(byColumn).equal(byColumn.less(m)).toF32().mean(), 1],
  where: [where(m.greaterEqual(2), byRow, -1), [[-1, 10, 10], [-1, 20, -1]]],
  clamp: [m.clamp(0, 2), [[1, 2, 2], [0, 2, 0]]],
  "integer division toward zero": [[whole.quotient(2), whole.remainder(2)], [[-3, 0, 3], [-1, 0, 1]]],
  toI32: [whole.toF32().div(4).toI32(), [-1, 0, 1]],
  clampToIndex: [whole.clampToIndex(place), [0, 0, 2]],
  reductions: [[m.sum(row), m.mean(0), m.max(-1), m.min()], [[-3, 7, 5], [-1.5, 3.5, 2.5], [5, 2], -4]],
  "reductions of nothing": [["sum", "mean", "max", "min", "logSumExp"].map((f) => nothing[f]()), [0, 0, 0, 0, 0]],
  "the first of tied extremes": [[m.argmax(column), m.argmin(0)], [[1, 1], [1, 1, 1]]],
  "a stable argsort": [m.argsort(), [[0, 1, 2], [0, 2, 1]]],
  gather: [m.T.gather(index([2, 0, 2], ["pick"], column)), [[5, 0], [1, -4], [5, 0]]],
  "empty segments": [["sumBy", "meanBy", "maxBy", "minBy"].map((f) => byRow.neg()[f](toLast)), [[0, 0, -30], [0, 0, -15], [0, 0, -10], [0, 0, -20]]],
  matmul: [[m.matmul(m.T), m.matmul(byColumn), byRow.matmul(m)], [[[51, 6], [6, 20]], [26, 0], [-70, 90, 50]]],
  "a batched matmul": [stack([square, square.T], two).matmul(stack([square, square], two)), [[[7, 10], [15, 22]], [[10, 14], [14, 20]]]],
  contract: [[m.contract(m, [column]), byRow.contract(byColumn, [column, row])], [[17, 29, 25], [[10, 20], [20, 40], [30, 60]]]],
  "transposing a repeated axis": [square.transpose([row, row], [1, 0]), [[1, 3], [2, 4]]],
  reshape: [m.reshape([column, row]), [[1, 5], [5, -4], [2, 0]]],
  "slice and pad": [m.slice(column, two, 1).pad(-1, place), [[5, 5, 0], [2, 0, 0]]],
  "concat of columns": [concat([m, square], -1, "both"), [[1, 5, 5, 1, 2], [-4, 2, 0, 3, 4]]],
  "concat with an empty part": [concat([byRow, nothing, byColumn], 0, "all"), [10, 20, 1, 2, 3]],
  "a slice that starts after a data axis": [concat([nothing, byRow], 0, "all").slice(0, row, nothing.axes[0]), [10, 20]],
  makers: [[arange(column), eye(row), count(column), full([row], 7)], [[0, 1, 2], [[1, 0], [0, 1]], 3, [7, 7]]],
  oneHot: [oneHot(toLast), [[0, 0, 1], [0, 0, 1]]],
  sparse: [sparse(byRow, arange(row), toLast), [[0, 0, 10], [0, 0, 20]]],
};

test.for(Object.entries(cases))("%s", async ([, [expression, expected]]) => {
  expect(await valuesOf(expression)).toEqual(expected);
});

test("logSumExp and logAddExp do not overflow", async () => {
  const huge = full([row], 1e4);
  expectClose(
    await valuesOf([huge.logSumExp(), huge.logAddExp(1e4).max()]),
    [1, 1].fill(1e4 + Math.LN2),
  );
});

test("equal expressions are one node, and equal data is not", () => {
  expect(m.add(1).node).toBe(m.add(1).node);
  expect(tensor(1, []).node).not.toBe(tensor(1, []).node);
});

test("a printed tensor says how to get its value", () => {
  expect(inspect(m)).toMatch(/f32\[row=2, column=3\].*evaluate/);
});

describe("mistakes that the types cannot see", () => {
  // prettier-ignore
  test.for([
    [/^add: .*ambiguous.*broadcast\(axes, positions\)/, () => square.add(byRow)],
    [/^sum: row=2 appears twice.*position/, () => square.sum(row)],
    [/^add: .*\[row=3\] with \[row=2\]/, () => byRow.add(zeros([axis("row", 3)]))],
    [/^contract: .*row=2 repeats/, () => square.contract(byRow, [row])],
    [/^reshape: .*number of elements/, () => m.reshape([row, row])],
    [/^rename: .*lengths must be equal/, () => m.rename(row, place)],
    [/^broadcast: the axes of f32\[row=2\]/, () => byRow.broadcast([row, two], [1])],
    [/^slice: two=2 from position 2 may not fit inside column=3/, () => m.slice(-1, two, 2)],
    [/^concat: .* do not add up to place=3/, () => concat([byRow, byRow], 0, place)],
    [/^stack: 2 parts do not fill place=3/, () => stack([m, m], place)],
    [/^T: .*not a matrix/, () => byRow.T],
    [/^mul: an operand is NaN/, () => m.mul(NaN)],
    [/^add: expected a tensor, but got undefined/, () => m.add(undefined)],
    [/^add: 0.5 is not an i32/, () => whole.add(0.5)],
    [/^clamp: .*low ≤ high/, () => m.clamp(1, 0)],
  ])("%s", ([message, build]) => expect(build).toThrow(message));
});

describe("data", () => {
  test("may be nested, flat or a HostTensor", async () => {
    const rows = [
      [1, 2, 3],
      [4, 5, 6],
    ];
    const typed = Float32Array.from(rows.flat());
    const forms = [rows, rows.flat(), typed, new HostTensor(typed, [2, 3])];
    const values = await valuesOf(forms.map((data) => tensor(data, [axis("item"), column])));
    expect(values).toEqual(forms.map(() => rows));
  });

  // prettier-ignore
  test.for([
    [/data\[1\] should have 2 entries/, () => tensor([[1, 2], [3]], ["a", "b"])],
    [/data\[1\] should be a number, but is "2"/, () => tensor([1, "2"], ["a"])],
    [/shape is \[3\], but the axes are \[row=2\]/, () => tensor([1, 2, 3], [row])],
    [/does not show the shape/, () => tensor([1, 2, 3, 4], ["a", "b"])],
    [/element 1 is 0.5, which i32 cannot hold/, () => index([0, 0.5], ["a"], row)],
    [/name the axes/, () => tensor([1, 2])],
    [/dtype must be .* not "float32"/, () => tensor([1], ["a"], { dtype: "float32" })],
  ])("is refused: %s", ([message, build]) => expect(build).toThrow(message));
});
