/** What can be checked without billions of steps. scripts/check-large-counts.js runs those. */
import { expect, test } from "vitest";
import { arange, axis, count, evaluate, eye, ones, randomKey } from "arcgrad";
import { flatAxis } from "../../src/ir/math.js";

const node = axis("node");
const lengths = { node: 70_000 };

test.each(["reference", "native", "wasm", "webgpu"])("%s counts past 2^32", async (backend) => {
  const counts = [count(flatAxis([node, node])), count(axis("wide", 2 ** 40))];
  const [pairs, wide] = await evaluate(counts, { backend, lengths });
  expect(pairs.item() / 70_000 ** 2).toBeCloseTo(1, 6);
  expect(wide.item()).toBe(2 ** 40);
});

test.each(["native", "wasm", "webgpu"])("%s refuses what i32 cannot count", async (backend) => {
  const run = (output) => evaluate(output, { backend, lengths });
  const tooMany = /the count node\*node = 4900000000 is too large for i32.*toF32/;
  await expect(run(eye(node).toI32().sum())).rejects.toThrow(tooMany);
  await expect(run(eye(node).toI32().sum(1).sum())).rejects.toThrow(tooMany);
  await expect(run(ones([flatAxis([node, node])]).sum())).rejects.toThrow(tooMany);
  await expect(run(arange(axis("wide", 2 ** 31)).max())).rejects.toThrow(/count 2147483648 is too/);
  await expect(run(eye(node))).rejects.toThrow(/bool\[node, node\].*limit for one buffer/);
});

test("the reference refuses a value that it cannot store", async () => {
  const mean = evaluate(ones([node, node]).mean(), { backend: "reference", lengths });
  await expect(mean).rejects.toThrow(/cannot hold 4900000000 elements/);
});

test("a draw over data axes has the numbers of the same draw over widths", async () => {
  const [key, few] = [randomKey(3), axis("few", 5)];
  const draws = [key.uniform([node, node]), key.uniform([few, few])];
  const [free, fixed] = await evaluate(draws, { backend: "reference", lengths: { node: 5 } });
  expect(free.data).toEqual(fixed.data);
});
