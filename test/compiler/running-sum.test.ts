import { expect, test } from "vitest";
import { arange, axis, evaluate, gradients, parameter, symmetricInfoNce, where } from "arcgrad";
import { openDevice } from "../../src/backends/open.js";
import { evaluateOn, sampler } from "../support/compare.js";
import { flopsOf, planOf } from "./support.js";

const [node, width] = [axis("node"), axis("width", 4)];

/** Some rows and some columns are masked throughout, and the first blocks are among them. */
function masked(pairs, mask) {
  const isHidden = arange(node).less(9);
  const along = (position) => isHidden.broadcast([node, node], [position]);
  const offsets = where(isHidden, mask, 0);
  const spread = (position) => offsets.broadcast([node, node], [position]);
  return pairs.add(where(along(0), spread(0), spread(1)));
}

test.each(["native", "wasm", "webgpu"])(
  "on %s the streamed slope of logSumExp is right under large masks, in every direction",
  async (backend) => {
    const { wholes, reals } = sampler({ node: 23 });
    const [a, b, weight] = [wholes(node, width), wholes(node, width), reals(node)];
    // A power of two so large that it absorbs the products in the f64 reference too.
    const [across, within] = [masked(a.matmul(b.T), -(2 ** 70)), masked(a.matmul(a.T), -(2 ** 70))];
    const losses = [
      across.logSumExp(0).add(across.logSumExp(1)).mul(weight).sum(),
      within.logSumExp(1).mul(weight).sum(),
      masked(a.matmul(b.T), -Infinity).logSumExp().add(within.logSumExp()),
    ];
    const outputs = losses.map((loss) => gradients(loss, a));
    const limits = { blockElements: 100, minBlockRows: 1 };
    const got = await evaluateOn(await openDevice(backend), outputs, limits);
    const wanted = await evaluate(outputs, { backend: "reference" });
    wanted.forEach(({ data }, k) =>
      data.forEach((value, at) => expect(got[k].data[at], `loss ${k}`).toBeCloseTo(value, 4)),
    );
  },
);

test("the exact slope of logSumExp takes no pass of its own over the pairs", async () => {
  const [a, b] = [parameter([node, width], 0), parameter([node, width], 0)];
  const productsIn = async (loss) => {
    const plan = await planOf([loss, ...gradients(loss, [a, b])], { lengths: { node: 20_000 } });
    return flopsOf(plan, /contract/) / (2 * 20_000 ** 2 * 4);
  };
  const pairs = a.matmul(b.T);
  expect(await productsIn(pairs.logSumExp(1).sum())).toBe(3);
  expect(await productsIn(pairs.logSumExp(0).sum())).toBe(4);
  expect(await productsIn(pairs.logSumExp())).toBe(4);
  expect(await productsIn(b.matmul(a.T).logSumExp(1).add(pairs.logSumExp(1)).sum())).toBe(4);
  expect(await productsIn(symmetricInfoNce(a, b, 0.01))).toBeLessThan(8.1);
});
