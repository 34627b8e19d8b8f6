import { axis, evaluate, randomKey, tensor } from "arcgrad";
import { dirichlet } from "arcgrad/parts";
import { expect, test } from "vitest";
import { expectClose, meanOf } from "../support/values.js";

const [draw, part] = [axis("draw", 40_000), axis("part", 4)];
const means = [0.6, 0.3, 0.1, 0];

test.each([0.01, 1, 100])("at α = %d, shares have mean p and variance p(1-p)/(α+1)", async (α) => {
  const alpha = tensor(
    means.map((p) => α * p),
    [part],
  );
  const shares = dirichlet(alpha.broadcast([draw, part]), randomKey(1));
  const rows = (await evaluate(shares, { backend: "native" })).toArray();
  expect(rows.every((row) => Math.abs(meanOf(row) * 4 - 1) < 1e-6 && row[3] === 0)).toBe(true);
  means.forEach((p, k) => {
    const variance = (p * (1 - p)) / (α + 1);
    const error = Math.abs(meanOf(rows.map((row) => row[k])) - p);
    expect(error).toBeLessThanOrEqual(4 * Math.sqrt(variance / rows.length));
    expectClose(meanOf(rows.map((row) => (row[k] - p) ** 2)), variance, 0.05);
  });
});
