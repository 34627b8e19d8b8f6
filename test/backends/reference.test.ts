/** Everything else is compared with the reference, so it is compared with values worked out on paper. */
import { expect, test } from "vitest";
import { axis, evaluate, index, sparse, tensor } from "arcgrad";

const [row, column, pick] = [axis("row", 2), axis("column", 3), axis("pick", 3)];
const x = tensor(
  [
    [1, 5, 3],
    [4, 2, 2],
  ],
  [row, column],
);
const picks = index([1, 1, 0], [pick], row);
const ends = index([2, 2], [row], column);
const nothing = tensor([], [axis("none", 0)]);
const wholes = (values) => tensor(values, ["item"], { dtype: "i32" });

test.each([
  [
    "transpose",
    x.T,
    [
      [1, 4],
      [5, 2],
      [3, 2],
    ],
  ],
  [
    "reshape",
    x.reshape([column, row]),
    [
      [1, 5],
      [3, 4],
      [2, 2],
    ],
  ],
  [
    "slice",
    x.slice(column, axis("part", 2), 1),
    [
      [5, 3],
      [2, 2],
    ],
  ],
  ["pad", x.sum(column).pad(row, axis("wide", 4), 1), [0, 9, 8, 0]],
  ["max", x.max(row), [4, 5, 3]],
  [
    "product",
    x.matmul(x.T),
    [
      [35, 20],
      [20, 24],
    ],
  ],
  [
    "gather",
    x.gather(picks),
    [
      [4, 2, 2],
      [4, 2, 2],
      [1, 5, 3],
    ],
  ],
  [
    "segment minimum with empty segments",
    x.minBy(ends),
    [
      [0, 0, 0],
      [0, 0, 0],
      [1, 2, 2],
    ],
  ],
  [
    "stable sort",
    x.argsort(),
    [
      [0, 2, 1],
      [1, 2, 0],
    ],
  ],
  [
    "sparse matrix",
    sparse(x.sum(row).rename(column, pick), picks, index([0, 2, 2], [pick], column)),
    [
      [0, 0, 5],
      [5, 0, 7],
    ],
  ],
  ["reductions of nothing", nothing.max().add(nothing.min()).add(nothing.logSumExp()), 0],
  ["quotient", wholes([7, -7, 7]).quotient(wholes([2, 2, 0])), [3, -3, 7]],
  ["remainder", wholes([7, -7, 7]).remainder(wholes([2, 2, 0])), [1, -1, 0]],
  ["wrapping product", wholes([2 ** 31 - 1]).square(), [1]],
  ["conversion", tensor([-1.9, 1e20, NaN], ["item"]).toI32(), [-1, 2 ** 31 - 128, 0]],
])("%s", async (_, expression, wanted) => {
  expect((await evaluate(expression, { backend: "reference" })).toArray()).toEqual(wanted);
});

test("it computes in f64, and logSumExp does not overflow", async () => {
  const outputs = [tensor(1, []).erf(), tensor([1000, 1000], ["item"]).logSumExp()];
  const [erf, soft] = await evaluate(outputs, { backend: "reference" });
  expect(erf.item()).toBeCloseTo(0.8427007929497149, 15);
  expect(soft.item()).toBe(1000 + Math.LN2);
});
