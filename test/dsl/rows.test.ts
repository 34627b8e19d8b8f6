import { addAll, logit, standardize, tensor } from "arcgrad";
import { expect, test } from "vitest";
import { expectClose, valuesOf } from "../support/values.js";

test("standardize takes the unbiased deviation, and gives a constant column 0", async () => {
  const x = tensor(
    [
      [1, 5],
      [3, 5],
      [5, 5],
    ],
    ["row", "column"],
  );
  expectClose(await valuesOf(standardize(x)), [-1, 0, 0, 0, 1, 0]);
});

test("addAll adds a list, and logit undoes the sigmoid", async () => {
  const x = tensor([-2, 0.5], ["i"]);
  expect(await valuesOf(addAll([x, x, x]))).toEqual([-6, 1.5]);
  expectClose(await valuesOf(logit(x.sigmoid())), [-2, 0.5]);
});
